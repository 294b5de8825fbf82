# SPDX-License-Identifier: GPL-2.0-only
"""report.html in a real browser."""
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from test_script_report import report


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "disable-background-networking", "disable-sync",
                 "disable-component-update", "disable-dev-shm-usage", "window-size=1280,1500"):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.fixture
def page(browser):
    def show(run):
        browser.get((run.out / "report.html").as_uri())
        return lambda name: browser.find_element(By.ID, name)

    yield show
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def point_at(browser, index):
    x, y = browser.execute_script(f"""const box = map.getBoundingClientRect();
        return view.points[{index}].map((at, axis) => at * box.width / map.width + [box.x, box.y][axis]);""")
    actions = ActionChains(browser)
    actions.w3c_actions.pointer_action.move_to_location(round(x), round(y))
    actions.perform()


@pytest.mark.parametrize("mode", ["broadcast", "unicast"])
def test_pointing_at_a_node_shows_its_conflicts(small, browser, page, mode):
    run = small(mode=mode)
    part = page(run)
    near = run.neighbors(30)
    spoils = {n["id"]: set().union(*(near[r] | {r} for r in n["receivers"].split())) for n in run.table("nodes.csv")}
    for node in ("3", "17"):
        point_at(browser, int(node) - 1)
        expected = {other for other in near if other in spoils[node] or node in spoils[other]} - {node}
        assert set(part("conflicts").text.split(": ")[1].split(", ")) == expected


def test_the_slider_and_the_charts_follow_the_files(small, page):
    run = small(traffic="neighbors", interval=0.5, loss=0.1)
    part = page(run)
    assert f"end of the run: {run['slots']:.0f} slots, 0 nodes clash" in part("state").text
    part("round").send_keys(Keys.HOME)
    for row in run.table("rounds.csv")[:4]:
        assert part("state").text.startswith(f"{row['round']}, at") and f" {row['slots']} slots" in part("state").text
        part("round").send_keys(Keys.RIGHT)
    assert f"lower bound {run['lower_bound']:.0f}" in part("length").text
    assert f"LOST_ON_AIR {run['sent'] - run['delivered']:,.0f}" in part("drops").text
    for chart, total in ("delay", run["delivered"]), ("delivery", sum(map(bool, run.neighbors(30).values()))):
        bars = part(chart).find_elements(By.CSS_SELECTOR, "title")
        assert sum(int(bar.get_attribute("textContent").split(": ")[1]) for bar in bars) == total
    rows = part("energy").find_elements(By.CSS_SELECTOR, "td:nth-child(2)")
    assert sum(float(row.text.split()[0]) for row in rows) == pytest.approx(run["energy_mj_per_node"], rel=1e-3)


def test_a_clash_is_named_and_ids_stay_text(sim, write, page):
    odd = "</script><img/src=x>"
    run = sim(links=write(f"src,dst\na,{odd}\n{odd},c"), scheduler="fixed",
              schedule=write(f"a:1,0\n{odd}:0,1\nc:1,0", "slots.txt"))
    part = page(run)
    assert "a with c" in part("failure").text and "2 nodes clash" in part("state").text
    part("find").send_keys("a")
    assert part("clashes").text.endswith(": c") and odd in part("conflicts").text


@pytest.mark.parametrize("flags", [{"scheduler": "csma"}, {"nodes": 1}, {"drift": 40}])
def test_other_kinds_of_run_are_drawn(small, page, flags):
    assert page(small(**flags))("energy").text.count("mJ") == 6


@pytest.mark.parametrize("scheduler, routing", [("csma", "ideal"), ("central", "tree"), ("cells", "tree")])
def test_losses_are_placed_where_they_happen(sim, write, page, scheduler, routing):
    run = sim(links=write("src,dst,pdr\n1,2,1\n2,3,0.7\n3,4,1"), scheduler=scheduler, traffic="convergecast",
              interval=1,
              duration=100, warmup=5,
              routing=routing)
    part = page(run)
    rows = [row.text.split() for row in part("places").find_elements(By.CSS_SELECTOR, "tr")[1:]]
    assert sum(int(row[1]) for row in rows) == run["sent"] - run["delivered"]
    assert rows[0][0] == "3" and int(rows[0][1]) == pytest.approx(60, abs=20)
    part("find").send_keys("4")
    hops = part("route").text.splitlines()
    assert [hop.split(":")[0] for hop in hops] == ["4", "3", "2", "1"]
    # On a tree that is built above the MAC, its messages share the queue.
    assert f"sent 100, queue up to {2 if scheduler == 'central' else 1}" in hops[0]
    assert f"LOST_ON_AIR {rows[0][1]}" in hops[1]


def test_the_grid_and_the_timeline_follow_the_files(small, page):
    run = small(scheduler="cells", traffic="convergecast", connected="true")
    part = page(run)
    boxes = [box.get_attribute("textContent") for box in part("grid").find_elements(By.CSS_SELECTOR, "title")]
    drawn = {(box.split(",")[0], box.split(", ")[1], node) for box in boxes for node in box.split(": ")[1].split(", ")}
    assert drawn == {(f"slot {c['slot']}", f"channel {int(c['channel']) + 11}", c["id"])
                     for c in run.table("cells.csv")}
    bands = [band.get_attribute("textContent") for band in part("timeline").find_elements(By.CSS_SELECTOR, "title")]
    assert bands[0].endswith("30 at the end") and bands[1:] == [f"{name}: 0 at the end"
                                                                for name in ("phase 2", "phase 1", "discovery")]


def test_ten_thousand_nodes_can_be_pointed_at(sim, browser, page):
    run = sim(nodes=10000, side=2500, scheduler="central")
    part = page(run)
    assert (run.out / "report.html").stat().st_size < 5e6
    point_at(browser, 5000)
    assert "Slot" in part("node").text


@pytest.mark.parametrize("mac", ["stock", "two-phase"])
def test_the_page_of_a_script_shows_its_routes(tmp_path, browser, page, mac):
    part = page(report(tmp_path, f"--mac={mac}"))
    point_at(browser, 3)
    assert [hop.split(":")[0] for hop in part("route").text.splitlines()] == ["3", "2", "1", "0"]
    assert "of 60 offered reached the sink" in part("summary").text


def test_the_page_has_delivery_over_time_and_loss_by_channel(small, write, page):
    run = small("--connected", "--joined", nodes=6, side=30, radio="logdistance", scheduler="orchestra", wifi=1,
                hopping="12,26", traffic="convergecast", interval=2, duration=60, events=write("20,1,off\n40,1,on\n"))
    part = page(run)

    def titles(name, shape):
        return [title.get_attribute("textContent")
                for title in part(name).find_elements(By.CSS_SELECTOR, f"{shape} title")]

    assert titles("progress", "line") == ["1 off at 20 s", "1 on at 40 s"]
    steps = [title.split(": ")[1].split(" of ") for title in titles("progress", "rect")[::2]]
    assert [sum(int(step[i]) for step in steps) for i in (0, 1)] == [run["at_sink"], run["offered"]]
    shares = {words[1]: int(words[2]) / int(words[4]) for words in map(str.split, titles("channels", "rect"))}
    assert set(shares) == {"12:", "26:"} and shares["12:"] > shares["26:"] + 0.1


def test_a_comparison_draws_delay_against_power(sim, page):
    run = sim(compare="cells,csma,orchestra", preset="default", runs=2, nodes=8, side=50, connected="true",
              traffic="convergecast", interval=0.5, intervals="none", warmup=30, duration=20, routing="tree")
    rows = {row["scheduler"]: row for row in run.table("comparison.csv")}
    chart = page(run)("trade")
    points = {point.get_attribute("textContent").split(":")[0]: point
              for point in chart.find_elements(By.TAG_NAME, "circle")}
    for axis, column, sign in (("cx", "power_mw", 1), ("cy", "mean_delay_s", -1)):
        assert (sorted(points, key=lambda name: sign * float(points[name].get_attribute(axis)))
                == sorted(rows, key=lambda name: float(rows[name][column])))
    assert float(rows["orchestra"]["delivery_of_offered"]) < 0.99
    assert [name for name, point in points.items() if point.get_attribute("fill") == "#fff"] == ["orchestra"]
