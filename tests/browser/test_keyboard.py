def test_the_keyboard_enters_a_menu_and_moves_along_the_tabs(driver, offline, visit):
    visitor = visit(offline + "/?sample=new-york-8&k=3")
    visitor.solved()
    visitor.scripted()
    page, press = visitor.page, visitor.page.keyboard.press
    visitor.button("Criteria").press("Enter")
    visitor.sees("Seats in a parent district")
    press("Tab")
    assert page.get_by_test_id("stPopoverBody").locator(":focus").count() == 1
    press("Escape")
    driver.expect(visitor.button("Criteria")).to_be_focused(timeout=5000)
    page.get_by_role("tab", name="District table").press("ArrowRight")
    driver.expect(page.get_by_role("tabpanel").filter(visible=True)).to_contain_text("split")
    visitor.settle()
    press("ArrowRight")
    driver.expect(page.get_by_role("tab", name="Race and votes")).to_be_focused(timeout=5000)
