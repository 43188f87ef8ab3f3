"""What describes a site besides its nodes: a boundary, and points for validating the map."""
