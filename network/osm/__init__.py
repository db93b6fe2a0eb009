"""OpenStreetMap as a source: files, downloads, and what their tags mean."""
