#include <numbers>

#include "tests/support/part_files.hpp"

namespace lbm::test {
namespace {

const std::string rock_sample = R"json({
  "constants": {"v": "2 um", "G": "1 kPa/m", "mu": "1 mPa s"},
  "domain": {"size": ["4*v", "20*v", "6*v"]}, "grid": {"dx": "v"},
  "material": {"density": 1000, "dynamic_viscosity": "mu"}, "flow": {"body_force": ["G", 0, 0]},
  "bodies": {"rock": {"voxels": {"file": "rock.npy", "size": "v"}}},
  "boundaries": {"x_min": "periodic", "x_max": "periodic", "y_min": "periodic", "y_max": "periodic",
                 "z_min": "periodic", "z_max": "periodic"},
  "stop": {"steady": 1e-7},
  "measure": {"Q": {"flow_rate": "x_min"}, "k_area": {"formula": "mu*Q/(G*v^4)"}}
})json";

Image slit_image() {
    return {{4, 20, 6}, [](const Index3& at) { return at[1] < 3 || at[1] >= 15 ? 255 : 0; }};
}

}  // namespace

TEST_SUITE_BEGIN("parts");

TEST_CASE("a slit has its exact permeability, the same in all four formats") {
    const Sandbox sandbox;
    const Image slit = slit_image();
    sandbox.write("rock.npy", slit.npy());
    const double found = results_of(sandbox, rock_sample).at("k_area");
    CHECK(found == near(6 * 12 * 12 * 12 / 12.0, 0.005));
    for (const auto& [name, bytes] : std::map<std::string, std::string>{
             {"rock.tif", slit.tiff()}, {"rock.vti", slit.vti()}, {"rock.raw", slit.bytes}}) {
        const std::string shown = name;
        INFO(shown);
        const Strings settings{"bodies.rock.voxels.file=" + name,
                               "bodies.rock.voxels.shape=[4, 20, 6]"};
        sandbox.write(name, bytes);
        CHECK(results_of(sandbox, rock_sample, settings).at("k_area") == found);
        sandbox.write(name, bytes.substr(0, bytes.size() / 2));
        const Reply cut = check_of(sandbox, rock_sample, settings);
        CHECK((cut.code == 2 && cut.says(name)));
    }
}

TEST_CASE("refine subdivides the voxels, and its bar holds the slit's permeability") {
    const Sandbox sandbox;
    sandbox.write("rock.npy", slit_image().npy());
    sandbox.write("case.json", rock_sample);
    const Reply reply = sandbox.run("refine case.json --json --device cpu");
    REQUIRE_MESSAGE(reply.code == 0, reply.errors);
    CHECK(!reply.says("do not subdivide"));
    const Json study = Json::parse(reply.out)["quantities"]["k_area"];
    CHECK(study["extrapolated"].get<double>() == near(864, 1e-4));
}

TEST_CASE("an array of spheres in finer and finer voxels tends to Zick and Homsy's drag") {
    const Sandbox sandbox;
    const double radius = std::cbrt(3 * 0.216 / (4 * std::numbers::pi));
    std::vector<double> misses;
    for (const std::int64_t n : {16, 64}) {
        const auto side = static_cast<double>(n);
        sandbox.write("rock.npy", Image({n, n, n}, [&](const Index3& at) {
                                      return norm(1 / side * (Point{0.5, 0.5, 0.5} + at) -
                                                  Point{0.5, 0.5, 0.5}) < radius
                                                 ? 1
                                                 : 0;
                                  }).npy());
        const auto found = results_of(
            sandbox, rock_sample, {fmt::format(R"(domain.size=["{0}*v", "{0}*v", "{0}*v"])", n)});
        misses.push_back(std::fabs(
            std::pow(side, 4) / found.at("k_area") / (6 * std::numbers::pi * radius * 7.442) - 1));
    }
    CHECK(misses[1] < 1.5 / (2 * radius * 64));  // steps are an error of first order
    CHECK(misses[1] < misses[0] / 2);
}

TEST_CASE("pores that connect to nothing, and an image without a way through, are reported") {
    const Sandbox sandbox;
    Image image = slit_image();
    image.bytes[Box{{}, image.shape}.index({2, 17, 3})] = 0;
    sandbox.write("rock.npy", image.npy());
    CHECK(check_of(sandbox, rock_sample).says("has 1 isolated pore"));
    CHECK(check_of(sandbox, rock_sample, {R"(domain.size=["4*v", "24*v", "6*v"])"})
              .says("does not fill the domain along y"));
    CHECK(check_of(sandbox, rock_sample, {"bodies.rock.voxels.solid=value > 300"})
              .says("has no voxel for which"));
    CHECK(
        check_of(sandbox, rock_sample, {"flow.body_force=[0, 1, 0]"}).says("no pore runs along y"));
}

TEST_CASE("an image beyond the limits, or of another size than stated, is refused at once") {
    const Sandbox sandbox;
    Image image = slit_image();
    sandbox.write("rock.raw", image.bytes);
    CHECK(check_of(sandbox, rock_sample,
                   {"bodies.rock.voxels.file=rock.raw", "bodies.rock.voxels.shape=[4, 20, 5]"})
              .code == 2);
    sandbox.write("rock.vti",
                  replaced(image.vti(), R"(Piece Extent="0 4 0 20)", R"(Piece Extent="0 4 0 0)"));
    CHECK(check_of(sandbox, rock_sample, {"bodies.rock.voxels.file=rock.vti"}).says("damaged"));
    std::string packed = read_text(source_folder / "tests/data/seeds/packed.vti", 1 << 20);
    sandbox.write("rock.vti",
                  packed.replace(packed.rfind(" _") + 7, 6, "AAAAAA"));  // blocks of no size
    CHECK(check_of(sandbox, rock_sample, {"bodies.rock.voxels.file=rock.vti"}).says("damaged"));
    image.shape = {90000, 90000, 90000};
    sandbox.write("rock.npy", image.npy());
    CHECK(check_of(sandbox, rock_sample).says("limit"));
}

TEST_CASE("images that NumPy, tifffile and VTK wrote all hold the same voxels") {
    const Sandbox sandbox;
    double moment = 0;  // every sixth and seventh voxel of 5 x 4 x 3 is solid
    const Box voxels{{}, {5, 4, 3}};
    voxels.for_each([&](const Index3& at) {
        if (voxels.index(at) % 7 <= 4)
            moment += inner(Point{0.5, 0.5, 0.5} + at, Point{1, 10, 100});
    });
    for (const char* name : {"bytes.npy", "reals.npy", "pages.tif", "tiles.tif", "bits.tif",
                             "text.vti", "packed.vti"}) {
        INFO(name);
        const auto found = results_of(
            sandbox, rock_sample,
            {"bodies.rock.voxels.file=" + (source_folder / "tests/data/seeds" / name).string(),
             R"(domain.size=["5*v", "4*v", "3*v"])", R"(stop={"steps": 1})",
             R"(measure={"moment": {"integral": "(x + 10*y + 100*z)/v^4"}})"});
        CHECK(found.at("moment") == near(moment, 1e-9));
    }
}

TEST_SUITE_END();

}  // namespace lbm::test
