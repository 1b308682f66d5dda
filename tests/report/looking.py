"""What a reader sees and does on the page."""


def middle_of(page, link):
    """Where the reader sees a link, in the window's coordinates."""
    page.locator("#map").scroll_into_view_if_needed()
    return page.eval_on_selector(
        f'g[data-link="{link}"] .lane',
        """lane => {
            const middle = lane.getPointAtLength(lane.getTotalLength() / 2);
            const { x, y } = middle.matrixTransform(lane.getScreenCTM());
            return [x, y];
        }""",
    )


def column(page, table, place, read="cell.textContent"):
    """A column of one of the panel's tables in full, by the number of each row's link or radio."""
    page.eval_on_selector_all(f"#{table} .more", "buttons => buttons.forEach(button => button.click())")
    cells = page.eval_on_selector_all(
        f"#{table} tbody tr",
        f"rows => rows.map(row => [row.dataset.index, (cell => {read})(row.cells[{place}])])",
    )
    return {int(index): float(text.rstrip("%")) for index, text in cells}


def shown_loads(page, network):
    return {network.links[link].id: load for link, load in column(page, "loads", 1, "cell.title").items()}


def loads_of(state):
    return {link: load for link, load in state.loads.items() if link not in state.down}


def links_with(page, network, selector):
    numbers = page.eval_on_selector_all(f"#map {selector}", "found => found.map(each => each.dataset.link)")
    return {network.links[int(number)].id for number in numbers}


def choose_failure(page, kinds, name):
    """From the list, where a thing has its id alone or in brackets after its name."""
    options = page.eval_on_selector_all(
        f"#failure optgroup[label={kinds}] option", "all => all.map(option => [option.value, option.text])"
    )
    (value,) = (value for value, text in options if text == name or text.endswith(f"({name})"))
    page.select_option("#failure", value)
