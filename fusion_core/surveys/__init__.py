"""From bytes to a Survey: file formats, export layouts and recodes."""
