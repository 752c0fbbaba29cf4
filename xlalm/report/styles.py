"""The palette, the looks that all sheets share, and the cell formats of one workbook."""

from typing import Any

NAVY = "#1F3A5F"
GREY = "#5F6B78"
RULE = "#D9DEE4"
PUBLISHED_HEADER, PUBLISHED_FILL = "#75694F", "#F6F2E8"
WARNING_TEXT, WARNING_FILL = "#8A3B00", "#FDEBD9"
SERIES = (NAVY, "#C8553D", "#D99A2B", "#2A9D8F", "#7B6AA8", "#6FA3D0", "#8A9A5B", "#8C8C8C")

TITLE = {"bold": True, "font_size": 15, "font_color": NAVY}
HEADING = {"bold": True, "font_size": 12, "font_color": NAVY}
HEADER = {"bold": True, "font_color": "white", "bg_color": NAVY}
LINK = {"font_color": NAVY, "underline": 1}
INPUT = {"font_color": "#0000C0", "bg_color": "#FFF9E0", "border": 1, "border_color": RULE}

# Blue against orange can be told apart by colour-blind readers; both take black type.
_HOT = (0x74, 0xA9, 0xD8)
_COLD = (0xEE, 0x9B, 0x5B)
_SHADES = 20


def heat_colour(heat: float) -> str:
    """The fill for a `heat` from -1 to 1, in few enough shades to keep formats few."""
    depth = round(min(abs(heat), 1.0) * _SHADES) / _SHADES
    deepest = _HOT if heat > 0 else _COLD
    return "#" + "".join(f"{round(255 + depth * (part - 255)):02X}" for part in deepest)


class Styles:
    """Makes each distinct format once for an XlsxWriter `workbook`."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[frozenset[tuple[str, object]], Any] = {}

    def __call__(self, **properties: object) -> Any:
        key = frozenset(properties.items())
        if key not in self._formats:
            base = {"font_size": 10, "valign": "vcenter"}
            self._formats[key] = self.workbook.add_format(base | properties)
        return self._formats[key]
