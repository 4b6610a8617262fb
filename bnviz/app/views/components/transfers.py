"""Files to and from the user. They take the live route, since Streamlit drops one whose request meets a rerun."""

from collections.abc import Callable
from html import escape

from bnviz.app.live.content import Act, Content, Download
from bnviz.app.views.components.markup import action_button, panel, tag
from bnviz.errors import BnvizError
from bnviz.formats.text.decoding import MAX_FILE_BYTES


def uploader(label: str, take: Callable[[str, bytes], None], hint: str = "") -> Content:
    def open_file(act: Act) -> None:
        try:
            if act["size"] > MAX_FILE_BYTES:
                raise BnvizError(f"It is larger than {MAX_FILE_BYTES >> 20} MB.")
            if act["size"] != len(act["file"]):
                raise BnvizError("The browser could not read it.")
            take(str(act["name"]), act["file"])
        except BnvizError as problem:
            raise BnvizError(f"{act['name']} was not opened, and nothing has changed. {problem}") from None

    field = tag("input", type="file", aria_label=label, data_most=MAX_FILE_BYTES)
    words = tag("b", escape(label)) + tag("span", escape(f"Click, or drop a file here. {hint}"))
    return panel(f"upload {label}", tag("label", field + words), open_file, "upload")


def download(label: str, file_name: str, content: Callable[[], bytes | str], disabled: bool = False) -> Content:
    """The content is made when the button is pressed."""

    def made() -> Download:
        text = content()
        return Download(file_name, text.decode() if isinstance(text, bytes) else text)

    return action_button(label, made, disabled=disabled)
