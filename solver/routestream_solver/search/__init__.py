"""The improved variable neighbourhood search of Xu, Wang and Yang (2013), a file for each stage."""
