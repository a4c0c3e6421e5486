"""What a draft holds of its bridge: the cells, where they are stored, and its siblings."""
