"""Explain records that come as text: ZeeRex, and classic Explain as Zebra prints it."""
