"""Read the files of a lab, as people save them, into the form of a trial log."""
