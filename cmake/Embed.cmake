# Writes OUTPUT, a source file that holds FILES (relative to ROOT) and the VERSION.
set(entries "")
foreach(file IN LISTS FILES)
  file(READ ${ROOT}/${file} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "        {\"${file}\", \"${escaped}\"sv},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"host/base/resources.hpp\"

using namespace std::literals;

const char* const lbm::version = \"${VERSION}\";

const std::map<std::string_view, std::string_view>& lbm::resources() {
    static const std::map<std::string_view, std::string_view> files{
${entries}    };
    return files;
}
")
