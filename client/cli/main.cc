#include "client/cli/command.h"

int main(int argc, char** argv) { return headwater::cli::RunProgram(argc, argv); }
