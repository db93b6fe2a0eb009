"""What a Processing tool is made of: its base class, parameters, and layers in and out."""
