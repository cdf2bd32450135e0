"""Compiles the .proto files into the package as descriptors, which any protobuf runtime loads.

Generated Python code would tie the package to runtimes as new as the protoc that built it.
"""

import tempfile
from importlib.resources import files
from pathlib import Path
from typing import Any

from grpc_tools import protoc
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CONTRACT = "headwater/contract.binpb"


class ContractHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        self._scratch = tempfile.TemporaryDirectory()
        # An sdist carries its own copy of the checkout's proto folder.
        folder = root / "proto" if (root / "proto").is_dir() else root.parents[1] / "proto"
        protos = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.proto"))
        if not protos:
            raise FileNotFoundError(f"no .proto files in {folder}: build from a whole checkout")

        if self.target_name == "sdist":
            for name in protos:
                build_data["force_include"][str(folder / name)] = f"proto/{name}"
        elif version == "editable":
            compile_descriptors(folder, protos, root / "src" / CONTRACT)
        else:
            compiled = Path(self._scratch.name, "contract.binpb")
            compile_descriptors(folder, protos, compiled)
            build_data["force_include"][str(compiled)] = CONTRACT

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


def compile_descriptors(folder: Path, protos: list[str], output: Path) -> None:
    includes = [f"-I{folder}", f"-I{files('grpc_tools') / '_proto'}"]
    options = ["--include_imports", f"--descriptor_set_out={output}"]
    if protoc.main(["protoc", *includes, *options, *protos]) != 0:
        raise RuntimeError(f"protoc could not compile {folder}")
