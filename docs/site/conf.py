"""Sphinx's settings. `make docs` runs it on the pages that gather.py collects."""

from pathlib import Path

import mssig

project = "mssig"
release = mssig.__version__
copyright = "The mssig developers"

extensions = [
    "matplotlib.sphinxext.plot_directive",
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]

# The tests run the notebooks and the examples, so the site shows their stored outputs.
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

# A name in single backticks is a link if it is public, and plain code otherwise.
default_role = "py:obj"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

plot_formats = [("png", 130)]
plot_html_show_formats = False
plot_html_show_source_link = False
plot_include_source = True
plot_working_directory = str(Path(__file__).parents[2])  # the gallery reads data/ from the root

html_theme = "pydata_sphinx_theme"
html_title = f"mssig {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_show_sourcelink = False
html_context = {"default_mode": "light"}
html_sidebars = {"index": [], "docs/tutorial": [], "docs/gallery": [], "docs/glossary": []}
html_theme_options = {"header_links_before_dropdown": 6, "navbar_end": [], "footer_end": []}
