"""Short descriptions of results: a repr, and a small table for notebooks."""

from html import escape


class Described:
    """Gives a class a one-line repr and a notebook table, both made from its `_facts`."""

    def _facts(self) -> tuple[str, dict[str, str]]:
        """Return the object's public class name, and a few labelled facts about it."""
        raise NotImplementedError

    def __repr__(self) -> str:
        name, facts = self._facts()
        return f"<{name}: {'; '.join(f'{label} {text}' for label, text in facts.items())}>"

    def _repr_html_(self) -> str:
        name, facts = self._facts()
        rows = "".join(
            f'<tr><th>{escape(label)}</th><td style="text-align: left">{escape(text)}</td></tr>'
            for label, text in facts.items()
        )
        # Without these classes, Jupyter would typeset a name that has dollar signs in it.
        start = '<table class="tex2jax_ignore mathjax_ignore">'
        return f"{start}<caption>{escape(name)}</caption>{rows}</table>"
