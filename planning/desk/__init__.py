"""Changing a plan that exists: by hand, or by searching again round what must stay."""
