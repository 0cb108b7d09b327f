"""The search, with a file for each stage.

By default it is string removal with annealing. The `paper` preset runs the stages of the improved
variable neighbourhood search of Xu, Wang and Yang (2013), whose sections the files cite.
"""
