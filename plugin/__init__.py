"""All that imports QGIS. Every module loads without the libraries, and imports them late."""
