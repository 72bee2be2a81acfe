"""What the actions do. Each flow joins some of them to the document, the jobs and the dialogs."""
