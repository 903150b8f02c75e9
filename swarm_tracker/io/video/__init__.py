"""Video files, image folders and webcams."""
