"""From the chapters' one source to the website and the class notebooks."""
