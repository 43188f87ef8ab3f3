"""What the text of a single cell means. The parsers and the typing of columns both ask this."""
