"""ECG leads: their names and the transforms between lead systems."""
