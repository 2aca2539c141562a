"""The settings of Sphinx. scripts/docs builds the site."""
project = "eagl"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "breathe"]

myst_heading_anchors = 4  # links to headings are written as on a git host
smartquotes = False  # it would turn the two hyphens of a flag into a dash
highlight_language = "none"
default_role = "code"

autodoc_member_order = "groupwise"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
napoleon_use_ivar = True  # a compact list of attributes
breathe_default_project = "eagl"
breathe_default_members = ("members", "undoc-members")

html_theme = "furo"
html_title = "eagl manual"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_show_sphinx = False
html_use_index = False
html_domain_indices = False
