"""The exact loss rate of a finite frame at a single station."""
