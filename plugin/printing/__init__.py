"""A route sheet as a QGIS layout, and so as a PDF."""
