"""Every way to save transactions gives the same items, or the doubt is named."""

import pytest

from hidimo import InputError
from hidimo.tables.transactions import read_transactions

BASKETS = [{"bread", "milk"}, {"bread", "eggs", "milk"}, {"beer"}]
PAIRS = [(1, "bread"), (1, "milk"), (2, "bread"), (2, "eggs"), (2, "milk"), (3, "beer")]


def baskets(path, layout=None, ignore=None):
    items, contents, _ = read_transactions(path, layout, ignore)
    return [{items[k] for k in basket} for basket in contents]


@pytest.mark.parametrize("layout", [None, "baskets"])
@pytest.mark.parametrize(
    "content",
    [
        'id,items\n1,"bread,milk"\n2,"bread, eggs, milk"\n3,beer\n',
        "id,items\n1,bread|milk\n2,bread|eggs|milk\n3,beer\n",
        ",items\n0,\"['bread', 'milk']\"\n1,\"['bread', 'eggs', 'milk']\"\n2,['beer']\n",
        'who,items,paid\nAl,"bread,milk",3\nBo,"bread,eggs,milk",7\nCy,beer,2\n',
        "{bread,milk}\n{bread,eggs,milk}\n{beer}\n",
        ",0,1,2\n0,bread,milk,\n1,bread,eggs,milk\n2,beer,,\n",
        "0,1,2\nbread,milk,\nbread,eggs,milk\nbeer,,\n",
        "V1,V2,V3\nbread,milk,NA\nbread,eggs,milk\nbeer,NA,NA\n",
        "1,bread,milk\n2,bread,eggs,milk\n3,beer\n",
        "T100,bread,milk\nT200,bread,eggs,milk\nT300,beer\n",
        "2024-01-02,bread,milk\n2024-01-02,bread,eggs,milk\n2024-01-03,beer\n",
        "Item(s),Item 1,Item 2,Item 3\n2,bread,milk\n3,bread,eggs,milk\n1,beer\n",
    ],
)
def test_only_items_become_items(save, content, layout):
    assert baskets(save(content), layout) == BASKETS


@pytest.mark.parametrize(
    ("content", "settings"),
    [
        (
            "Member_number,Date,itemDescription\n" + "".join(f"{k},01-02-2020,{item}\n" for k, item in PAIRS),
            {"layout": "pairs"},
        ),
        ("".join(f"{k},{item}\n" for k, item in PAIRS), {"layout": "pairs"}),
        (
            "who,what,shop\n" + "".join(f"{k},{item},x\n" for k, item in PAIRS),
            {"layout": "pairs", "ignore": "shop"},
        ),
        ("bread,milk,eggs,beer\n2,3,0,0\n4,2,6,0\n0,0,0,12\n", {"layout": "table"}),
        ("who,bread,milk,eggs,beer\nAl,1,1,0,0\nBo,1,1,1,0\nCy,0,0,0,1\n", {"ignore": "who"}),
    ],
)
def test_a_doubt_names_the_setting_that_decides(save, content, settings):
    with pytest.raises(InputError, match=f"problem.{next(iter(settings))}"):
        baskets(save(content))
    assert baskets(save(content), **settings) == BASKETS


def test_numbered_items_are_not_told_from_a_row_index_by_guessing(save):
    assert baskets(save("25 52 164\n39 52\n25 39 124 205\n"))[1] == {"39", "52"}
    with pytest.raises(InputError, match=r"problem\.ignore=1"):
        baskets(save("1 52 164\n2 52\n3 39 124 205\n"))
    assert baskets(save("1 52 164\n2 52\n3 39 124 205\n"), ignore=1)[1] == {"52"}


def test_a_table_of_booleans_has_a_header(save):
    assert baskets(save("tea,jam\nTrue,False\nTrue,True\n")) == [{"tea"}, {"tea", "jam"}]
