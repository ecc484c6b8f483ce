import nbformat
import pytest

from assignments.notebooks import instructor_version, student_version


@pytest.fixture(scope="session")
def hand_in():
    """Write the released notebook with the model's answers, after some (old, new) edits to them."""

    def write(path, name, *edits, seed="public", blank=False):
        model = instructor_version(name, seed)
        notebook = student_version(model)
        answers = [cell for cell in notebook.cells if cell.metadata.nbgrader.solution and not blank]
        for cell in answers:
            cell.source = next(solved.source for solved in model.cells if solved.id == cell.id)
        for old, new in edits:
            (cell,) = (cell for cell in answers if old in cell.source)
            cell.source = cell.source.replace(old, new)
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, path)
        return path

    return write
