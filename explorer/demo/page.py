CONTAINS_THE_DATA = ""
demo_page = None
