"""The Sunfar C320, which has a protocol of its own."""
