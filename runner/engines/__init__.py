"""The engines that run the rules, behind the interface in `interface.py`."""
