"""The Inovance MD380 and its predecessor, the MD320."""
