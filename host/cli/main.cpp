#include "host/cli/commands.hpp"

int main(int count, char** arguments) {
    return lbm::run_program({arguments + 1, arguments + count});
}
