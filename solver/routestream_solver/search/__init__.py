"""The search, with a file for each stage.

It is the improved variable neighbourhood search of Xu, Wang and Yang (2013), whose sections the
files cite, with string removal as one more neighbourhood. `iteration` has the order of the stages.
"""
