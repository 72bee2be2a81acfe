"""The right-hand column: the cards, and during the lesson its panel as well."""

from PySide6.QtWidgets import QTabBar, QVBoxLayout, QWidget

from spare_gui.lesson.panel import LessonPanel
from spare_gui.look.scales import SMALL
from spare_gui.workspace import Workspace


class Side(QWidget):
    def __init__(self, workspace: Workspace, cards: QWidget) -> None:
        super().__init__()
        self._workspace, self._cards = workspace, cards
        self.lesson: LessonPanel | None = None
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName("Lesson or cards")
        for title in ("Lesson", "Restore"):
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(self._arrange)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addWidget(self.tabs)
        self._column.addWidget(cards, 1)
        self.tabs.hide()

    def lesson_panel(self) -> LessonPanel:
        """It is built when it is first wanted."""
        if self.lesson is None:
            self.lesson = LessonPanel(self._workspace)
            self._column.addWidget(self.lesson, 1)
            self._arrange()
        return self.lesson

    def show_lesson(self, shown: bool) -> None:
        self._column.setContentsMargins(0, SMALL * shown, 0, 0)
        self.tabs.setVisible(shown)
        self.tabs.setCurrentIndex(0)
        self._arrange()

    def _arrange(self) -> None:
        teaching = not self.tabs.isHidden() and self.tabs.currentIndex() == 0
        self._cards.setVisible(not teaching)
        if self.lesson:
            self.lesson.setVisible(teaching)
