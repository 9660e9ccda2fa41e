"""Any bytes give a result or our own error. Only `engine` needs atheris."""
