"""Reading and working a page in Streamlit's AppTest as a visitor would: by its words."""

import re


def unescaped(markdown):
    return re.sub(r"\\(.)", r"\1", markdown).replace("\u2060", "")


def words(page):
    """All the sentences on a page."""
    kinds = page.title, page.subheader, page.markdown, page.caption, page.info, page.warning, page.error
    return "\n".join(unescaped(element.value) for kind in kinds for element in kind)


def errors(page):
    assert not page.exception
    return [unescaped(error.value) for error in page.error]


def labelled(widgets, label):
    (found,) = [widget for widget in widgets if widget.label == label]
    return found


def click(page, label):
    return labelled(page.button, label).click().run()


def enter(page, label, value):
    return labelled([*page.number_input, *page.slider, *page.selectbox, *page.toggle], label).set_value(value).run()


def go(page, name):
    page.query_params.clear()
    return page.switch_page(f"pages/{name}.py").run()


def open_tab(page, key, title):
    """Open a tab, and wait for what it works out in the background, but not for a job in the queue."""
    while True:
        page.session_state[key] = title
        if not re.search(r":shimmer\[(?![\w ]+ in the queue)", words(page.run())):
            return page


def inputs(page):
    return page.session_state["workspace"]
