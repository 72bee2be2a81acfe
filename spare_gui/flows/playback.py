"""Playing, switching between takes, and the output device."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QWidget

from spare_gui.listen.abx import AbxDialog
from spare_gui.playback.device_list import find
from spare_gui.shell import dialogs
from spare_gui.text import menu_text
from spare_gui.workspace import Workspace

_NUMBER_KEYS = 9


class PlaybackFlow(QObject):
    def __init__(self, workspace: Workspace, window: QWidget) -> None:
        super().__init__(window)
        self._workspace = workspace
        self._actions = actions = workspace.actions
        self._document = document = workspace.document
        self._player = player = workspace.player
        self._listed: object = None
        actions["play"].triggered.connect(
            lambda: player.pause() if player.playing else player.play()
        )
        actions["stop"].triggered.connect(player.stop)
        actions["loop"].toggled.connect(player.set_looping)
        actions["match"].toggled.connect(player.set_matching)
        actions["removed"].triggered.connect(lambda: document.hear_removed(not document.removed))
        actions["swap"].triggered.connect(lambda: document.pick_side(1 - document.side))
        for signal in (actions["solo"].toggled, workspace.display.changed):
            signal.connect(self._solo)
        actions["abx"].triggered.connect(lambda: dialogs.show(AbxDialog(window, workspace)))
        self._numbered = [actions.menus["numbered"].addAction("") for _ in range(_NUMBER_KEYS)]
        for index, action in enumerate(self._numbered):
            action.setShortcut(QKeySequence(str(index + 1)))
            action.triggered.connect(lambda _=False, n=index: document.pick(document.takes[n]))
        self._devices = QActionGroup(self)
        actions.menus["devices"].aboutToShow.connect(player.find_devices)
        document.changed.connect(self._show_takes)
        player.changed.connect(self._show_player)
        player.failed.connect(workspace.warn)
        player.find_devices()
        self._solo()
        self._show_takes()

    def _solo(self) -> None:
        """It follows the channel on show, and ends when all are shown."""
        channel, solo = self._workspace.display.style.channel, self._actions["solo"]
        solo.setEnabled(channel is not None)
        solo.setChecked(solo.isChecked() and channel is not None)
        self._player.set_solo(channel if solo.isChecked() else None)

    def _show_takes(self) -> None:
        document = self._document
        self._actions["removed"].setChecked(document.removed is not None)
        self._actions.menus["numbered"].setEnabled(document.ready)
        for index, action in enumerate(self._numbered):
            action.setVisible(index < len(document.takes))
            if index < len(document.takes):
                action.setText(menu_text(document.name(document.takes[index])))

    def _show_player(self) -> None:
        player, menu = self._player, self._actions.menus["devices"]
        self._actions.set_icon("play", "pause" if player.playing else "play")
        if self._listed == player.devices:
            return
        self._listed = player.devices
        menu.clear()
        chosen = find(player.devices, player.device)
        for device in (None, *player.devices):
            name = device.label if device else ""
            action = menu.addAction(menu_text(name) or "System default")
            action.setCheckable(True)
            action.setChecked(device == chosen)
            action.setActionGroup(self._devices)
            action.triggered.connect(lambda _=False, name=name: self._choose_device(name))

    def _choose_device(self, name: str) -> None:
        self._workspace.preferences["device"] = name
        self._player.choose_device(name)
