"""What a link cannot carry: uploaded files and a notebook's arguments."""
