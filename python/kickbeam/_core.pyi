version: str

class Figure:
    def png(self) -> bytes: ...

# The name, the numbers by columns with their shape, and the texts.
_Column = tuple[bytes, bytes, tuple[int, int], list[str]]

def memory_file() -> int: ...
def run(
    arguments: list[bytes],
) -> tuple[str, bytes, dict[str, list[_Column]], dict[str, bytes], Figure | None]: ...
