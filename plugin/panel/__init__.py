"""The review panel. It shows a `planning.desk.desk.Desk`, and keeps the map in step."""
