"""Look inside a zipped workbook before it is parsed."""


def inspect_archive(data: bytes) -> dict[str, dict[tuple[int, int], str]]:
    return {}
