"""The methods of the papers, for comparison."""
