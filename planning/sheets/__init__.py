"""What leaves the office: a sheet and a GPX file for each route, and one spreadsheet."""
