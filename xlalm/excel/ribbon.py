"""The add-in's ribbon tab, as Office's customUI XML."""

from xml.etree.ElementTree import Element, SubElement, tostring

from xlalm.excel.buttons import BUTTONS, CHECK, CHECK_INPUTS, TEMPLATES, Button
from xlalm.excel.wrappers import callback

_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"
# Office's own pictures, by the button's Python function.
_PICTURES = {
    "simulate": "ChartTypeLineInsertGallery",
    "jacobian": "PivotTableInsert",
    "invert": "Refresh",
    "frontier": "ChartTypeXYScatterInsertGallery",
    "allocate": "PercentStyle",
    "check_inputs": "Spelling",
    "check_set_up": "AcceptInvitation",
}


def ribbon_xml() -> bytes:
    """The part customUI.xml, with a control for every button."""
    root = Element("customUI", xmlns=_NAMESPACE)
    tabs = SubElement(SubElement(root, "ribbon"), "tabs")
    tab = SubElement(tabs, "tab", id="XlalmTab", label="xlalm")
    inputs = SubElement(tab, "group", id="XlalmInputs", label="Inputs")
    analyses = SubElement(tab, "group", id="XlalmAnalyses", label="Analyses")
    set_up = SubElement(tab, "group", id="XlalmSetUp", label="Set-up")
    menu = SubElement(inputs, "menu", _large("TableInsertExcel"), id="XlalmTemplates")
    menu.set("label", "Insert template")
    for button in BUTTONS:
        if button in TEMPLATES:
            SubElement(menu, "button", _attributes(button))
        else:
            picture = _large(_PICTURES.get(button.function, "MacroPlay"))
            group = {CHECK: set_up, CHECK_INPUTS: inputs}.get(button, analyses)
            SubElement(group, "button", _attributes(button) | picture)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def _large(picture: str) -> dict[str, str]:
    return {"size": "large", "imageMso": picture}


def _attributes(button: Button) -> dict[str, str]:
    return {
        "id": f"{button.macro}Button",
        "label": button.label,
        "screentip": button.label,
        "supertip": button.tip,
        "onAction": callback(button),
    }
