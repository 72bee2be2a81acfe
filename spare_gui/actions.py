"""Everything that the menus offer, as data. The flows connect to these actions by name."""

from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from spare_engine.steps.registry import EFFECTS
from spare_gui.look.icons import icon
from spare_gui.text import tooltip


@dataclass(frozen=True)
class _Entry:
    name: str
    text: str
    keys: str = ""
    tip: str = ""
    icon: str = ""
    short: str = ""  # On a button.
    toggle: bool = False
    submenu: bool = False


_RULE = None
# Those that need only a stretch of time.
EFFECT_KEYS = {"gain": "Shift+G", "fade": "Shift+D", "room_tone": "Shift+T"}
_COMBINING = " Shift adds, and Alt or Ctrl subtracts. Drag a selection or its edges to change it."
_TOOLS = (
    ("beam", "&I-beam", "I", "Select a stretch of time, at all frequencies."),
    ("box", "&Box", "Q", "Drag a box round a sound."),
    ("lasso", "&Lasso", "O", "Draw round a sound."),
    ("brush", "Bru&sh", "U", "Paint over a sound."),
    ("wand", "&Wand", "W", "Click a ridge or a burst, to select all that hangs together with it."),
    ("harmonics", "&Harmonics", "H", "Repeat the selection, or a new box, at its multiples."),
)
_MENUS: dict[str, tuple[_Entry | None, ...]] = {
    "&File": (
        _Entry(
            "open",
            "&Open…",
            "Ctrl+O",
            "Open a recording or a project. Several make a batch.",
            "open",
        ),
        _Entry("recent", "Open &recent", submenu=True),
        _Entry("examples", "Open e&xample", submenu=True),
        _Entry(
            "load_original",
            "Load clean ori&ginal…",
            tip="If you also have this recording undamaged, load it to score each take in dB.",
            short="Original…",
        ),
        _RULE,
        _Entry("save_project", "&Save project", "Ctrl+S", "Keep all takes and settings in a file."),
        _Entry("save_project_as", "Save project &as…", "Ctrl+Shift+S"),
        _RULE,
        _Entry("export", "&Export…", "Ctrl+E", "Write the chosen take to a file.", "export"),
        _Entry("batch", "&Batch…", "Ctrl+Shift+B", "Restore many files, or a folder, alike."),
        _Entry("import_labels", "&Import labels…", tip="Take the markers from Audacity's labels."),
        _Entry("export_labels", "Export &labels…", tip="Write the markers as Audacity's labels."),
        _Entry("save_picture", "Save view as &PNG…", "Ctrl+Shift+P"),
        _RULE,
        _Entry("quit", "&Quit", "Ctrl+Q"),
    ),
    "&Edit": (
        _Entry("undo", "&Undo", "Ctrl+Z"),
        _Entry("redo", "&Redo", "Ctrl+Shift+Z; Ctrl+Y"),
        _Entry("rename", "Rename what has the f&ocus", "F2"),
        # A Mac's keyboard has no Del.
        _Entry("delete", "&Delete what has the focus", "Del; Ctrl+Backspace"),
        _RULE,
        _Entry("select_all", "Select &all", "Ctrl+A"),
        _Entry("select_none", "Select &none", "Ctrl+Shift+A"),
        _Entry("extend_back", "Extend selection &back", "Shift+Left"),
        _Entry("extend_forward", "Extend selection &forward", "Shift+Right"),
        _Entry("extend_start", "Extend selection to &start", "Shift+Home"),
        _Entry("extend_end", "Extend selection to &end", "Shift+End"),
        _RULE,
        _Entry("add_marker", "Add &marker", "Ctrl+M", "Add a marker at the playhead.", "marker"),
        _Entry("previous_marker", "&Previous marker", "["),
        _Entry("next_marker", "Ne&xt marker", "]"),
        _Entry(
            "find_tracks",
            "Find &tracks",
            "Ctrl+T",
            "Put a marker at each gap between the tracks of a side.",
        ),
        _Entry(
            "leave_out",
            "&Leave the selection out of the tracks",
            tip="It stays in the recording, but goes into no track's file.",
        ),
    ),
    "&Takes": (
        _Entry("numbered", "&Switch to", submenu=True),
        _Entry(
            "new_take",
            "Ne&w take",
            "Ctrl+N",
            "Copy the take that you hear, with its edits, to try something else beside it.",
        ),
        _Entry("rename_take", "Re&name"),
        _Entry("delete_take", "&Delete"),
        _Entry("reuse", "Re&use its settings", "Ctrl+U"),
        _Entry("copy_command", "&Copy as command line", "Ctrl+Shift+C"),
        _RULE,
        _Entry(
            "degrade",
            "De&grade…",
            "Ctrl+D",
            "Damage a clean take, to make a test case that can be scored.",
            short="Degrade…",
        ),
    ),
    "Edit &list": (
        *(
            _Entry(
                task,
                f"&{task.capitalize().replace('_', ' ')}",
                key,
                f"Select a stretch, and press this to {EFFECTS[task].summary}.",
            )
            for task, key in EFFECT_KEYS.items()
        ),
        _RULE,
        _Entry("switch_edit", "&Switch on or off", "E"),
        _Entry("go_to_edit", "Go &to", "Shift+Z", "Zoom to the edit's region."),
        _Entry(
            "hear_edit",
            "&Hear what it removed",
            "Shift+R",
            "Play only what this edit took out.",
            short="Hear removed",
            toggle=True,
        ),
        _Entry(
            "measure_again",
            "&Measure again",
            tip="An edit keeps the damage that it measured. Look for that anew, in the audio as "
            "the edits before it now leave it.",
        ),
        _Entry("rename_edit", "Re&name"),
        _Entry("move_up", "Move &up", "Alt+Up"),
        _Entry("move_down", "Move do&wn", "Alt+Down"),
        _Entry("delete_edit", "&Delete"),
        _Entry("leave_edit", "&Back to the cards", tip="Keep the edit as it is.", short="Done"),
    ),
    "&Spectrogram": (
        *(
            _Entry(f"{name}_tool", text, key, tip + _COMBINING * (name != "beam"), toggle=True)
            for name, text, key, tip in _TOOLS
        ),
        _RULE,
        _Entry(
            "spectral_repair",
            "&Repair",
            "T",
            "Take out the sound that does not belong in the selection, or fill in what is missing.",
        ),
        _Entry("attenuate", "&Attenuate", "A", "Turn the selection down to the level around it."),
        _Entry(
            "find_similar",
            "&Find similar…",
            "Ctrl+F",
            "List the other places where the selected sound occurs.",
        ),
        _RULE,
        _Entry(
            "play_only",
            "Play &only the selection",
            "Y",
            "Loop only what is selected.",
            short="Only",
            toggle=True,
        ),
        _Entry(
            "play_without",
            "Play all b&ut the selection",
            "Shift+Y",
            "Loop all but what is selected.",
            short="All but",
            toggle=True,
        ),
        _RULE,
        _Entry("band_in", "Zoom i&n on frequency", "Ctrl+Shift+Up"),
        _Entry("band_out", "Zoom ou&t of frequency", "Ctrl+Shift+Down"),
        _Entry("band_up", "Scroll u&p", "Shift+PgUp"),
        _Entry("band_down", "Scroll &down", "Shift+PgDown"),
    ),
    "&Restore": (
        _Entry(
            "restore",
            "&Restore",
            "Ctrl+R",
            "Put the ticked cards at the head of the list of edits, in place of the last Restore.",
        ),
        _Entry(
            "restore_selection",
            "Restore &selection",
            "Ctrl+Shift+R",
            "Restore only what you have selected by dragging. The rest stays as it is.",
        ),
        _Entry(
            "rebuild",
            "Re&build selection",
            "B",
            "Replace the selection, up to 2 s, by what the sound around it foretells.",
            short="Rebuild",
        ),
        _Entry(
            "preview",
            "&Preview",
            "P",
            "Restore and loop the selection, or a few seconds at the playhead. It follows the "
            "settings as you change them.",
            toggle=True,
        ),
        _Entry(
            "compare",
            "&Try each method",
            "Ctrl+K",
            "Run the open card by Plain, Social and its chosen method, and show them side by side.",
            short="Try each method",
        ),
        _Entry(
            "plain_social",
            "Pla&in against social",
            "Ctrl+Shift+K",
            "Restore the ticked cards both ways, with Plain on A and Social on B.",
        ),
        _Entry(
            "grid",
            "Run the paper's &grid",
            "Ctrl+G",
            "Restore the selection by Plain and Social, each by analysis and by synthesis.",
            short="Run the grid",
        ),
        _RULE,
        _Entry(
            "learn_noise",
            "Learn &noise from selection",
            "Ctrl+Shift+N",
            "Drag across a second or so in which the noise is alone, then press this to take its "
            "spectrum as the noise profile.",
            short="Learn from selection",
        ),
        _RULE,
        _Entry("save_preset", "Sa&ve as preset…"),
        _Entry("load_preset", "&Load preset…"),
        _Entry("reset", "R&eset settings", tip="Put all cards back to their defaults."),
        _RULE,
        _Entry("cancel", "C&ancel", "Esc", "Stop the work that is under way."),
    ),
    "&Play": (
        _Entry("play", "&Play or pause", "Space", "Play or pause.", "play"),
        _Entry("stop", "&Stop", "S", "Stop, and go back to where playing began.", "stop"),
        _Entry("loop", "&Loop", "L", "Repeat the selection, or everything.", "loop", toggle=True),
        _RULE,
        _Entry("start", "Go to s&tart", "Home"),
        _Entry("end", "Go to &end", "End"),
        _Entry("back", "&Back a second", "Left"),
        _Entry("forward", "&Forward a second", "Right"),
        _Entry("previous_finding", "Previous findin&g", "Shift+F"),
        _Entry("next_finding", "Ne&xt finding", "F"),
        _Entry("previous_clip", "Pre&vious clipped run", "Shift+N", "", "previous"),
        _Entry("next_clip", "&Next clipped run", "N", "", "next"),
        _Entry(
            "previous_click",
            "Previous cl&ick",
            "Shift+C",
            "Previous click or dropout.",
            short="Previous",
        ),
        _Entry("next_click", "Next &click", "C", "Next click or dropout.", short="Next"),
        _RULE,
        _Entry("swap", "Switch &A/B", "X", "Switch between A and B, at the same sample.", "swap"),
        _Entry(
            "removed",
            "Hear what was &removed",
            "R",
            "Hear only what this take's edits took out, or what the chosen edit did.",
            short="Removed",
            toggle=True,
        ),
        _Entry(
            "match",
            "&Match loudness",
            "M",
            "Play all takes equally loud, so that louder does not pass for better.",
            short="Match level",
            toggle=True,
        ),
        _Entry(
            "solo",
            "Solo the c&hannel on show",
            "Shift+S",
            "Hear only the channel that is shown, in both ears. Show one first.",
            short="Solo",
            toggle=True,
        ),
        _Entry("abx", "Blind AB&X trial…", "Ctrl+B"),
        _RULE,
        _Entry("louder", "Volume &up", "Ctrl+Up"),
        _Entry("quieter", "Volume &down", "Ctrl+Down"),
        _Entry("devices", "&Output device", submenu=True),
    ),
    "&View": (
        _Entry("show_listen", "&Listen", "Ctrl+1"),
        _Entry("show_compare", "&Compare", "Ctrl+2"),
        _Entry("show_patterns", "&Patterns", "Ctrl+3"),
        _Entry("show_inside", "I&nside", "Ctrl+4"),
        _Entry("show_study", "St&udy", "Ctrl+5", "Measure the methods on clean files of your own."),
        _Entry("show_grid", "G&rid", "Ctrl+6"),
        _RULE,
        _Entry("zoom_in", "Zoom &in", "+; =; Ctrl++", "Zoom in. So does the wheel.", "zoom_in"),
        _Entry("zoom_out", "Zoom &out", "-; Ctrl+-", "Zoom out.", "zoom_out"),
        _Entry("zoom_selection", "Zoom to &selection", "Z"),
        _Entry("zoom_all", "Show &everything", "0", "Show the whole recording.", "zoom_all"),
        _Entry("scroll_back", "Scroll &back", "PgUp"),
        _Entry("scroll_forward", "Scroll &forward", "PgDown"),
        _RULE,
        _Entry(
            "log",
            "Lo&garithmic frequency",
            "G",
            "Give each octave the same height.",
            short="Log Hz",
            toggle=True,
        ),
        _Entry(
            "decibels",
            "Waveform in d&B",
            "D",
            "Draw the waveform on a scale of decibels, which shows quiet sound.",
            short="dB scale",
            toggle=True,
        ),
        _Entry("fit", "Fit the a&mplitude to the view", "V", toggle=True),
        _Entry(
            "large",
            "Large te&xt",
            "Ctrl+L",
            "For a projector: in the lesson, the grid and Inside.",
            short="Large text",
            toggle=True,
        ),
        _Entry("dark", "&Dark theme", toggle=True),
    ),
    "&Help": (
        _Entry("manual", "&Manual", "F1"),
        _Entry("lesson", "&Lesson", tip="See how plain and social sparsity work, step by step."),
        _Entry("keys", "&Keys and mouse", "Shift+F1"),
        _RULE,
        _Entry("add_to_menu", "Add to the a&pplications menu"),
        _Entry("about", "&About SPARE"),
    ),
}
# macOS moves these to the application's menu. Left to itself, it would guess from the words.
_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}


class Actions:
    """The window's actions and submenus, by name."""

    def __init__(self, window: QMainWindow) -> None:
        self.menus: dict[str, QMenu] = {}
        self._actions: dict[str, QAction] = {}
        self._icons: dict[str, str] = {}
        self._colour = "#000000"
        for title, entries in _MENUS.items():
            menu = window.menuBar().addMenu(title)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                elif entry.submenu:
                    self.menus[entry.name] = menu.addMenu(entry.text)
                else:
                    self._add(entry, menu)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def enable(self, enabled: object, *names: str) -> None:
        for name in names:
            self[name].setEnabled(bool(enabled))

    def set_icon(self, name: str, drawing: str) -> None:
        if self._icons.get(name) != drawing:
            self._icons[name] = drawing
            self[name].setIcon(icon(drawing, self._colour))

    def paint_icons(self, colour: str) -> None:
        self._colour = colour
        for name, drawing in self._icons.items():
            self[name].setIcon(icon(drawing, colour))

    def _add(self, entry: _Entry, menu: QMenu) -> None:
        action = self._actions[entry.name] = QAction(entry.text, menu)
        action.setObjectName(entry.name)
        action.setShortcuts(QKeySequence.listFromString(entry.keys) if entry.keys else [])
        action.setMenuRole(_ROLES.get(entry.name, QAction.MenuRole.NoRole))
        action.setCheckable(entry.toggle)
        action.setIconVisibleInMenu(False)
        if entry.short:
            action.setIconText(entry.short)
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip((entry.tip or action.iconText()) + (f" ({key})" if key else "")))
        if entry.icon:
            self._icons[entry.name] = entry.icon
        menu.addAction(action)
