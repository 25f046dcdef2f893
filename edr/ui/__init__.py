"""The web app's widgets, state and caches. The scripts in pages/ only arrange them."""
