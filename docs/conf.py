"""How Sphinx builds the manual. Neither the build nor the pages need a network."""

import lambdaopt

project = "lambdaopt"
copyright = "The lambdaopt developers"
release = lambdaopt.__version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
]
html_theme = "furo"
html_title = f"lambdaopt {release}"
templates_path = ["_templates"]

# The pages keep to what a Markdown viewer also shows: $$ for mathematics, and links to headings.
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

# In a docstring, `name` is code, and a link if the name is public.
default_role = "py:obj"
# The docstrings give the types in words.
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
# Some file systems cannot tell the page of `design` from that of `Design`.
autosummary_filename_map = {
    f"lambdaopt.{name}": f"class.{name}" for name in lambdaopt.__all__ if name[0].isupper()
}
