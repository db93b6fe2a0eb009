"""Small widgets, and short ways to lay them out."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QPainter
from qgis.PyQt.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .painting import Brush, draw_legend

_LONGEST_NOTICE = 400


def theme_icon(name: str) -> QIcon:
    """One of QGIS's own icons."""
    return QgsApplication.getThemeIcon(f"/{name}.svg")


def plain_label(text: str = "") -> QLabel:
    """A label that wraps, and never takes its text for HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setText(text)
    return label


def button(action: Any, with_text: bool = False) -> QToolButton:
    """A button for an action: an icon alone, or with its words."""
    made = QToolButton()
    made.setDefaultAction(action)
    made.setAutoRaise(not with_text)
    if with_text:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return made


def row(*parts: Any) -> QHBoxLayout:
    """Widgets side by side. A part may be (widget, stretch), or None for room to spare."""
    return _filled(QHBoxLayout(), parts)


def column(*parts: Any) -> QVBoxLayout:
    """Widgets from the top down, given as for `row`."""
    return _filled(QVBoxLayout(), parts)


def _filled(layout: Any, parts: tuple[Any, ...]) -> Any:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(*(part if isinstance(part, tuple) else (part,)))
    return layout


class Notice(QFrame):
    """A yellow strip for what must be known before the plan is trusted."""

    def __init__(self) -> None:
        super().__init__()
        self.label, self.button = plain_label(), QPushButton()
        self.setObjectName("notice")
        self.setStyleSheet(
            "#notice { background: #fff3c4; border: 1px solid #e0b400; border-radius: 4px }"
            "QLabel { color: #22272e; background: none }"
        )
        self.setLayout(row((self.label, 1), self.button))
        self.layout().setContentsMargins(6, 4, 4, 4)
        self.hide()

    def say(self, text: str, remedy: str = "") -> None:
        self.label.setText(text if len(text) <= _LONGEST_NOTICE else f"{text[:_LONGEST_NOTICE]}…")
        self.button.setText(remedy)
        self.button.setVisible(bool(remedy))
        self.setVisible(bool(text))


class Legend(QWidget):
    """What the timeline's marks mean."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(self.fontMetrics().height() + 3)

    def paintEvent(self, event: Any) -> None:
        draw_legend(Brush(QPainter(self), self.rect(), self.font(), self.palette().text().color()))
