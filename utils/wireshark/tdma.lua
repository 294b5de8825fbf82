-- SPDX-License-Identifier: GPL-2.0-only
-- Wireshark's dissector for the control messages of lr-wpan-tdma. doc/wire-format.rst has the fields.
--
--     tshark -X lua_script:tdma.lua -r air.pcap -Y "tdma.type == 5"
--
-- Some lengths follow from a sender's LIST and from the last COMMIT, so a capture that lacks those
-- shows the rest of such a message as plain bytes.

-- Wireshark has a protocol called tdma already, RTnet's. None of its fields has the name of one of ours.
local tdma = Proto("wpan_tdma", "TDMA scheduling on IEEE 802.15.4")

local DISPATCH, VERSION = 0x3d, 1
local TYPES = {
    [0] = "DATA", "BEACON", "LIST", "REPORT", "COMMIT", "HELLO", "TIME", "STATUS", "REQ", "IND", "REJECT",
    "ADVERT", "DRAND REQUEST", "DRAND GRANT", "DRAND REJECT", "DRAND FAIL", "DRAND RELEASE", "DRAND TWO-HOP",
    "DTSS REQ", "DTSS RES", "TREE", "CELLS", "FPRP", "DD-TDMA", "ROUTES", "BACKGROUND", "COLLECTOR",
}
local ANSWERS = {[0] = "nothing", [7] = "step aside", [8] = "leave a jammed slot"}
for number = 1, 6 do
    ANSWERS[number], ANSWERS[number + 8] = "claim " .. number .. " granted", "claim " .. number .. " refused"
end

local fields = {}

local function declare(kind, name, label, ...)
    fields[name] = ProtoField[kind]("tdma." .. name, label, ...)
end

local function number(name, label, bits, mask, names)
    declare("uint" .. bits, name, label, base.DEC, names, mask)
end

local function address(name, label)
    declare("uint16", name, label, base.HEX)
end

local function flag(name, label, bits, mask)
    declare("bool", name, label, bits, nil, mask)
end

-- So that the filter "tdma" finds our frames all the same.
fields.any = ProtoField.protocol("tdma", "TDMA")
number("version", "Version", 8, 0xe0)
number("type", "Type", 8, 0x1f, TYPES)
declare("uint64", "time_us", "Sender's time as the frame ends (us)")
declare("bytes", "payload", "User's payload")
declare("bytes", "undecoded", "Not decoded")
address("next_to_decide", "Lowest address around without a slot")
number("fprp_phase", "Phase", 8, nil, {[0] = "request", "collision report", "confirmation", "acknowledgement", "packing"})
for name, label in pairs({
    root = "Root", parent = "Parent", neighbor = "Neighbour", receiver = "Receiver", wanted = "List wanted of",
    owner = "Owner", branch = "Branch", child = "Child", wanted_parent = "Wanted parent",
}) do
    address(name, label)
end
for name, label in pairs({
    attainable = "Length within reach", slot = "Slot", control_slot = "Control slot", depth = "Depth",
    frame = "Slotframe number", attempt = "Attempt",
    local_high = "Highest slot within one hop", span_ms = "Time that a COMMIT needs (ms)",
    ["plan.slots"] = "Slots", ["plan.control_slots"] = "Control slots", ["plan.rounds"] = "Rounds so far",
    through_frame = "Subtree known through slotframe", active_frame = "Subtree last active in slotframe",
    used_slot = "Slot in use nearby", sender_slot = "Slot of a sender", first_free = "First free slot",
    unknown_through = "Use unknown through slot", contenders = "Contenders", request = "Request",
    most_contenders = "Most contenders within one hop", claim = "Claimed slot", rounds = "Rounds (0: fresh schedule)",
    frame_version = "Version of the slotframe", frame_slots = "Slots in the slotframe",
    next_slots = "Slots in the next slotframe",
    descendant = "Descendant", tree_version = "Version of the tree", cost = "Cost (16 a good link)", sources = "Sources",
    branch_sources = "Sources in the branch", demand = "Demand (256 a cell)", lent_slots = "Slots needed to lend",
    hops = "Hops of all descendants", packets = "Packets a slotframe (256 for one)", roots = "Sum of roots (16 for one)",
    richness = "Cells a slotframe for one source (256 for one)",
}) do
    number(name, label, 16)
end
for name, label in pairs({
    beacon = "Beacon number", degree = "Neighbours", page = "Page", epoch = "Epoch", done = "Subtree done",
    ["plan.degree"] = "Largest degree", index = "Neighbour's index", needed = "Answers still needed",
    asked = "Asks index", holds_done = "Holds as done index", may_move = "May move index", receives = "Sends to index",
    generation = "Generation", cycles_left = "Cycles until then", polled = "Polls index", entries = "Entries",
    shift = "Low bits of each gap",
    round = "Message number", lends = "Slots are lent", echo = "Version carried out", session = "Session",
    channel = "Channel of the band", lease = "Lease (half seconds)", member = "Keeps the child with index",
    cells_version = "Version of the change", cell = "Slot to send in changes hands",
    down_cell = "Slot to hear the parent in changes hands", sharing = "The band has one slot in",
    place = "Place of the band", shared = "Shared cells", shared_in_use = "Shared cells in use",
    effort = "Cells a packet (16 for one)", bad_channel = "Bad channel",
    lent_slot = "Slot to lend changes hands", slices_generation = "Generation of the background",
    slices_state = "Background (0 off, 1 runs, more: cycles until it does, plus 1)",
}) do
    number(name, label, 8)
end
number("known_version", "Version of the slotframe, low bits", 8, 0x7f)
flag("all_know", "All neighbours know that version", 8, 0x80)
number("inner_generation", "Generation of the background, low bits", 8, 0xe0)
number("inner_type", "Type within", 8, 0x1f, TYPES)
number("start_ms", "Start (ms)", 32)
number("slot_us", "Data slot (us)", 32)
number("phase", "Phase", 8, nil, {[2] = "scheduling", [3] = "reduction", [4] = "ready"})
number("link_state", "Link", 8, 0x03, {[0] = "heard", "mutual", "agreed", "dropped"})
number("reading", "Mean strength in dB (7 is the weakest link, 0 not told)", 8, 0x7c)
flag("heard_well", "Strong enough for data", 8, 0x80)
flag("plan.all_receive", "All neighbours receive", 8, 1)
flag("plan.shrinks", "Another stage follows", 8, 2)
flag("plan.restricted", "A receiver set leaves out a link", 8, 4)
flag("plan.presets", "A node has a preset slot", 8, 8)
number("can_escape", "Can step aside", 8, 1)
number("answer.attempt", "Answers attempt", 16, 0x7fff)
flag("answer.rejects", "Rejects", 16, 0x8000)
number("advert.own", "Sender's probability (code)", 8, 0xf0)
number("advert.sum", "Neighbourhood's sum (code)", 8, 0x0f)
number("lease.slot", "Lease's slot", 16, 0x07ff)
number("lease.frames", "Lease's slotframes left", 16, 0x7800)
flag("lease.promised", "Promised", 16, 0x8000)
number("claim.number", "Claim's number", 16, 0x3800)
number("claim.force", "Force", 16, 0xc000, {[0] = "none", "push", "siege"})
number("claim.answer", "Answer", 8, nil, ANSWERS)
flag("freed", "A slot has become free", 8, 1)
flag("last_page", "Last page", 8, 32)
flag("uses_slots", "Also sends in its data slot", 8, 64)
number("refused", "Refused slot", 16, 0x07ff)
flag("missed", "Not heard lately", 16, 0x1000)
flag("refuses_claim", "Refused as a claim", 16, 0x2000)
flag("asks", "Asked to answer", 16, 0x4000)
flag("link_strong", "Strong enough for data", 16, 0x8000)
flag("has_route", "Has a route", 8, 1)
flag("is_full", "Takes no more children", 8, 2)
local COLLECTOR_FLAGS = {}
for bit, one in ipairs({
    {"is_lending", "Slots are lent"}, {"asks_parent", "Asks its parent to speak"},
    {"asks_children", "Asks its children to speak"}, {"asks_all", "Asks all neighbours to speak"},
    {"asks_windows", "Asks all neighbours to attend each window"}, {"goes_down", "Packets travel away from the sink"},
    {"not_yet", "May not give slots yet"}, {"is_parent", "Has children"},
}) do
    flag(one[1], one[2], 8, math.floor(2 ^ (bit - 1)))
    COLLECTOR_FLAGS[bit] = one[1]
end
number("band_channel", "Channel of the band", 8, 0x7f)
flag("moves", "Wants another parent", 8, 128)
number("child_index", "Child's index", 8, 0x1f)
number("stride", "Stride", 8, 0xe0)
tdma.fields = fields

local truncated = ProtoExpert.new("tdma.truncated", "The message ends too soon", expert.group.MALFORMED,
                                  expert.severity.ERROR)
tdma.experts = {truncated}

local function bytes_for(bits)
    return math.ceil(bits / 8)
end

local function has_bit(value, bit)
    return math.floor(value / bit) % 2 == 1
end

-- Walks through a message. A read past its end throws the reader itself.
local Reader = {}
Reader.__index = Reader

function Reader:left()
    return self.tvb:len() - self.at
end

function Reader:take(bytes)
    if bytes > self:left() then
        error(self)
    end
    self.at = self.at + bytes
    return self.tvb(self.at - bytes, bytes)
end

-- Shows the next bytes as each of the fields named, and returns them as a number.
function Reader:read(bytes, ...)
    local range = self:take(bytes)
    for _, name in ipairs({...}) do
        self.tree:add_le(fields[name], range)
    end
    return range:le_uint()
end

-- Shows the number of each bit that is set, counting from `first`.
function Reader:bitmap(bytes, name, first)
    for i = 0, bytes - 1 do
        local range = self:take(1)
        for bit = 0, 7 do
            if has_bit(range:uint(), 2 ^ bit) then
                self.tree:add(fields[name], range, first + 8 * i + bit)
            end
        end
    end
end

-- Calls `each` with the range, the address and the value of `count` packed entries.
function Reader:packed(count, value_bits, each)
    local shift, address = self:read(1, "shift"), self:read(2)
    local range, spare = nil, 0
    local function get(bits)
        local value = 0
        for i = 0, bits - 1 do
            if spare == 0 then
                range, spare = self:take(1), 8
            end
            spare = spare - 1
            value = value + range:bitfield(spare, 1) * 2 ^ i
        end
        return math.floor(value)
    end
    for index = 0, count - 1 do
        while get(1) == 0 do
            address = address + 2 ^ shift
        end
        address = address + get(shift)
        local value = get(value_bits)
        self.tree:add(fields.neighbor, range, math.floor(address % 65536))
        each(range, value, index)
        address = address + 1
    end
end

function Reader:plan(third)
    local plan = {slots = self:read(2, "plan.slots"), control_slots = self:read(2, "plan.control_slots")}
    self:read(2, third or "plan.rounds")
    self:read(1, "plan.degree")
    local flags = self:read(1, "plan.all_receive", "plan.shrinks", "plan.restricted", "plan.presets")
    plan.all_receive, plan.shrinks = has_bit(flags, 1), has_bit(flags, 2)
    return plan
end

-- Each takes a reader, and what is known of the sender: its degree, S and its plan. It may add to that.
local messages = {}

messages["DATA"] = function(r)
    -- Where the MAC has no tree of its own, the tree's messages travel as data.
    if r:left() == 16 and r.tvb(r.at, 2):uint() == DISPATCH * 256 + VERSION * 32 + 20 then
        r:take(1)
        r:read(1, "type")
        messages["TREE"](r)
    elseif r:left() >= 2 and r:left() % 2 == 0 and r.tvb(r.at, 2):uint() == DISPATCH * 256 + VERSION * 32 + 24 then
        r:take(1)
        r:read(1, "type")
        while r:left() > 0 do
            r:read(2, "descendant")
        end
    elseif r:left() > 0 then
        r.tree:add(fields.payload, r:take(r:left()))
    end
end

messages["BEACON"] = function(r)
    r:read(1, "beacon")
    r:read(1, "degree")
    r:read(2, "root")
    local depth = r:read(2)
    local is_packed = has_bit(depth, 0x8000)
    r.tree:add(fields.depth, r.tvb(r.at - 2, 2), is_packed and depth % 0x4000 or depth)
    if is_packed and r:left() > 0 then
        r:packed(r:read(1, "entries"), has_bit(depth, 0x4000) and 8 or 3, function(range, entry)
            -- As the byte of an entry that is not packed.
            local byte = entry % 4 + 4 * math.floor(entry / 8) + (has_bit(entry, 4) and 0x80 or 0)
            for _, name in ipairs({"link_state", "reading", "heard_well"}) do
                r.tree:add(fields[name], range, byte)
            end
        end)
    end
    while not is_packed and r:left() > 0 do
        r:read(2, "neighbor")
        r:read(1, "link_state", "reading", "heard_well")
    end
end

messages["LIST"] = function(r, sender)
    sender.degree = r:read(1, "degree")
    local page = r:read(1, "page")
    if page == 254 then
        r:read(2, "root")
        r:read(2, "parent")
        r:packed(sender.degree, 1, function(range, receives, index)
            if receives == 1 then
                r.tree:add(fields.receives, range, index)
            end
        end)
    end
    local first = 48 * page
    local count = math.max(0, math.min(48, sender.degree - first))
    for _ = 1, count do
        r:read(2, "neighbor")
    end
    r:bitmap(bytes_for(count), "receives", first)
    while r:left() > 0 do
        r:read(2, "wanted")
    end
end

messages["REPORT"] = function(r)
    r:read(1, "epoch")
    local is_done = r:read(1, "done") ~= 0
    for _, name in ipairs({"root", "depth", "parent", "slot", "control_slot", "local_high"}) do
        r:read(2, name)
    end
    local flag_bytes = math.floor((r:left() - (is_done and 10 or 0)) / 2)
    r:bitmap(flag_bytes, "asked", 0)
    r:bitmap(flag_bytes, "holds_done", 0)
    if is_done then
        r:read(2, "span_ms")
        r:plan("attainable")
    end
end

messages["COMMIT"] = function(r, sender)
    r:read(1, "epoch")
    local phase = r:read(1, "phase")
    sender.plan = r:plan()
    sender.initial_slots = phase == 2 and sender.plan.slots or sender.initial_slots
    r:read(4, "start_ms")
    r:read(4, "slot_us")
    r:bitmap(r:left(), "asked", 0)
end

local function page_of(turn, count, size)
    local first = turn % math.max(1, math.ceil(count / size)) * size
    return {first = first, count = math.min(count - first, size)}
end

-- The claim tables of a HELLO whose body starts at `at`, or nil if that does not fit its length.
local function claim_tables(r, sender, at, frame, is_by_round)
    local plan, tables = sender.plan, {}
    at = at + 2
    for i = 1, (plan.shrinks and not plan.all_receive) and 2 or 1 do
        at = at + (i == 1 and 3 or 5)
        local options = at <= r.tvb:len() and r.tvb(at - 1, 1):uint() or 32
        if options >= 32 or (has_bit(options, 16) and not is_by_round) then
            return nil
        end
        local turn = is_by_round and math.floor(frame / 4) + frame % 4 or frame
        local slot_bytes = bytes_for(i == 1 and plan.slots or plan.control_slots)
        tables[i] = {
            slots = page_of(has_bit(options, 4) and 0 or turn, slot_bytes, 16),
            answers = page_of(turn, sender.degree, has_bit(options, 2) and 96 or 48),
            has_senders = i == 1 and not plan.all_receive,
            polls = has_bit(options, 8),
        }
        at = at + (tables[i].polls and 1 or 0) + tables[i].slots.count * (tables[i].has_senders and 2 or 1) +
                 math.ceil(tables[i].answers.count / 2)
    end
    return at == r.tvb:len() and tables or nil
end

local function read_claims(r, tables)
    r:read(2, "lease.slot", "lease.frames", "lease.promised")
    for i, part in ipairs(tables) do
        if i == 2 then
            r:read(2, "control_slot")
        end
        local claim = r:read(2, "claim.number", "claim.force")
        r.tree:add(fields.claim, r.tvb(r.at - 2, 2), claim % 2048)
        r:read(1, "can_escape")
        if part.polls then
            r:read(1, "polled")
        end
        r:bitmap(part.slots.count, "used_slot", 8 * part.slots.first + 1)
        r:bitmap(part.has_senders and part.slots.count or 0, "sender_slot", 8 * part.slots.first + 1)
        for place = 0, part.answers.count - 1 do
            local range = place % 2 == 0 and r:take(1) or r.tvb(r.at - 1, 1)
            local answer = range:bitfield(place % 2 == 0 and 4 or 0, 4)
            if answer ~= 0 then
                r.tree:add(fields["claim.answer"], range, answer):append_text(", to index " .. part.answers.first + place)
            end
        end
    end
end

local function read_subtree(r, is_there)
    if is_there then
        r:read(2, "through_frame")
        r:read(2, "active_frame")
    end
end

local function read_dslr(r, sender, step)
    if step == 1 then
        r:read(2, "unknown_through")
        local bytes = math.floor(r:left() / 2)
        -- On more than 384 slots, a round looks at a part of the schedule.
        if sender.plan.slots <= 384 then
            r:bitmap(bytes, "sender_slot", 1)
            r:bitmap(bytes, "used_slot", 1)
        end
    elseif step == 2 then
        r:read(2, "first_free")
    elseif step == 3 then
        r:bitmap(r:left(), "may_move", 0)
    end
end

-- No field names the reducer, or says whether rounds are automatic. The lengths tell: only DSLR has
-- an empty body, in the first frame of a round.
messages["HELLO"] = function(r, sender)
    local frame = r:read(2, "frame")
    local range = r:take(2)
    r.tree:add(fields.slot, range, range:le_uint() % 2048)
    r.tree:add(fields.epoch, range, math.floor(range:le_uint() / 2048))
    if frame % 4 == 0 then
        sender.dslr = r:left() <= 4 and {is_automatic = r:left() == 4} or false
    end
    if not sender.plan or not sender.degree then
        return
    elseif sender.dslr then
        read_subtree(r, sender.dslr.is_automatic)
        return read_dslr(r, sender, frame % 4)
    end
    -- Pages take turns in one of two orders. Where the length fits both, they cannot be told apart.
    local had_subtree = sender.has_subtree or false
    for _, has_subtree in ipairs(sender.plan.shrinks and {false} or {had_subtree, not had_subtree}) do
        local at = r.at + (has_subtree and 4 or 0)
        local plain, by_round = claim_tables(r, sender, at, frame, false), claim_tables(r, sender, at, frame, true)
        for i, part in ipairs(plain and by_round or {}) do
            if part.slots.first ~= plain[i].slots.first or part.answers.first ~= plain[i].answers.first then
                return
            end
        end
        if plain or by_round then
            sender.has_subtree = has_subtree
            read_subtree(r, has_subtree)
            return read_claims(r, plain or by_round)
        end
    end
end

messages["STATUS"] = function(r)
    local flags = r:read(1, "freed", "last_page", "uses_slots")
    r:read(2, "slot")
    r:read(2, "claim")
    r:read(1, "degree")
    r:read(1, "generation")
    r:read(2, "frame_version")
    r:read(2, "frame_slots")
    for _, notice in ipairs({{2, "next_slots"}, {4, "rounds"}}) do
        if has_bit(flags, notice[1]) then
            r:read(2, notice[2])
            r:read(1, "cycles_left")
        end
    end
    if has_bit(flags, 128) then
        r:read(1, "slices_generation")
        r:read(1, "slices_state")
        r:read(1, "known_version", "all_know")
    end
    for _ = 1, has_bit(flags, 8) and r:read(1) or 0 do
        r:read(2, "receiver")
    end
    local page = r:read(1)
    r:bitmap(page % 32, "used_slot", 128 * math.floor(page / 32) + 1)
    r:bitmap(has_bit(flags, 16) and page % 32 or 0, "sender_slot", 128 * math.floor(page / 32) + 1)
    while r:left() > 0 do
        r:read(2, "neighbor")
        r:read(2, "refused", "missed", "refuses_claim", "asks", "link_strong")
    end
end

messages["REJECT"] = function(r, sender)
    local first = 256 * r:read(1, "page")
    if sender.initial_slots then
        r:bitmap(bytes_for(math.min(256, sender.initial_slots - first)), "used_slot", first + 1)
        while r:left() > 0 do
            local is_to_many = r.tvb(r.at, 1):uint() == 255
            if is_to_many and not sender.degree then
                return
            end
            r:read(1, not is_to_many and "index" or nil)
            r:read(2, "answer.attempt", "answer.rejects")
            r:bitmap(is_to_many and bytes_for(sender.degree) or 0, "index", 0)
        end
    end
end

messages["REQ"] = function(r, sender)
    r:read(2, "slot")
    r:read(2, "attempt")
    if sender.degree then
        r:bitmap(bytes_for(sender.degree), "asked", 0)
        messages["REJECT"](r, sender)
    end
end
messages["IND"] = messages["REQ"]

messages["ADVERT"] = function(r)
    r:read(1, "page")
    while r:left() > 0 do
        r:read(1, "advert.own", "advert.sum")
    end
end

for name, rest in pairs({
    REQUEST = function(r) r:bitmap(r:left(), "asked", 0) end,
    GRANT = function(r)
        r:read(1, "index")
        r:bitmap(r:left(), "used_slot", 1)
    end,
    REJECT = function(r) r:read(1, "index") end,
    FAIL = function() end,
    RELEASE = function(r) r:read(2, "slot") end,
    ["TWO-HOP"] = function(r) r:read(2, "slot") end,
}) do
    messages["DRAND " .. name] = function(r)
        r:read(2, "contenders")
        r:read(2, "most_contenders")
        r:read(2, name == "TWO-HOP" and "owner" or "request")
        rest(r)
    end
end

messages["DTSS REQ"] = function(r)
    r:read(2, "slot")
    r:read(2, "attempt")
    r:read(1, "needed")
    r:read(1, "index")
    local first = 256 * r:read(1, "page")
    r:bitmap(r:left(), "used_slot", first + 1)
end
messages["DTSS RES"] = messages["DTSS REQ"]

messages["FPRP"] = function(r)
    r:read(1, "fprp_phase")
    r:read(2, "owner")
end

-- The flags and the slots that follow take as many bytes as the sender's neighbours and slots need.
messages["DD-TDMA"] = function(r)
    r:read(2, "slot")
    r:read(2, "next_to_decide")
    r.tree:add(fields.undecoded, r:take(r:left()))
end

messages["TREE"] = function(r)
    r:read(1, "round")
    r:read(1, "has_route", "is_full")
    r:read(2, "tree_version")
    r:read(2, "cost")
    local parent = r:read(2, "parent")
    for _, name in ipairs({"sources", "branch", "branch_sources"}) do
        r:read(2, name)
    end
    return parent
end

local function read_report(r, lends)
    r:read(1, "echo")
    r:read(1, "shared_in_use")
    r:read(2, "packets")
    r:read(1, "effort")
    r:read(2, "hops")
    r:read(2, "roots")
    if lends then
        r:read(2, "lent_slots")
    else
        r:bitmap(2, "bad_channel", 0)
    end
end

local function read_entry(r)
    r:read(2, "child")
    r:read(1, "child_index", "stride")
    r:read(1, "cells_version")
    repeat
        local list = r:read(1)
        for _ = 1, list % 32 do
            r:read(1, ({[0] = "cell", "down_cell", "lent_slot", "lent_slot"})[math.floor(list / 32) % 4])
        end
    until not has_bit(list, 128)
end

messages["COLLECTOR"] = function(r)
    local parent = messages["TREE"](r)
    local flags = r:read(1, (table.unpack or unpack)(COLLECTOR_FLAGS))
    local moves = has_bit(r:read(1, "band_channel", "moves"), 128)
    r:read(1, "sharing")
    r:read(1, "place")
    if moves then
        r:read(2, "wanted_parent")
    end
    if parent ~= 0xffff then
        read_report(r, has_bit(flags, 1))
    end
    if has_bit(flags, 128) then
        r:read(1, "session")
        r:read(1, "lease")
        r:bitmap(4, "member", 0)
        r:read(1, "shared")
        r:read(2, "richness")
        while r:left() > 0 do
            read_entry(r)
        end
    end
end

-- What earlier releases sent in place of a COLLECTOR.
messages["CELLS"] = function(r)
    messages["TREE"](r)
    local lends = r:read(1, "lends") ~= 0
    r:read(1, "echo")
    for _, name in ipairs(lends and {"demand", "lent_slots", "hops"} or {"demand"}) do
        r:read(2, name)
    end
    for _, name in ipairs({"session", "channel", "lease"}) do
        r:read(1, name)
    end
    r:bitmap(4, "member", 0)
    while r:left() > 0 do
        r:read(2, "child")
        r:read(1, "index")
        r:read(1, "cells_version")
        for _, name in ipairs(lends and {"cell", "lent_slot"} or {"cell"}) do
            for _ = 1, r:read(1) do
                r:read(1, name)
            end
        end
    end
end

local function copy(record)
    local twin = {}
    for key, value in pairs(record or {}) do
        twin[key] = value
    end
    return twin
end

-- The first generation goes on from the set-up with no COMMIT, so its HELLOs have the last plan of that.
messages["BACKGROUND"] = function(r, sender)
    r:read(1, "known_version", "all_know")
    local kind = r:read(1, "inner_generation", "inner_type")
    local name = TYPES[kind % 32]
    if not sender.is_in_background and name == "HELLO" and sender.plan then
        sender.plan = copy(sender.plan)
        sender.plan.shrinks = sender.plan.control_slots >= 24
    end
    sender.is_in_background = true
    if name ~= "BACKGROUND" and messages[name] then
        messages[name](r, sender)
    end
end

local source_field, pan_field = Field.new("wpan.src16"), Field.new("wpan.dst_pan")
local senders, known_at = {}, {}

function tdma.init()
    senders, known_at = {}, {}
end

-- What was known of the sender before this frame. Wireshark comes back to frames in any order.
local function recall(pinfo)
    local key = tostring(pan_field()) .. tostring(source_field())
    if known_at[pinfo.number] then
        return copy(known_at[pinfo.number])
    end
    known_at[pinfo.number] = senders[key] or {}
    senders[key] = copy(senders[key])
    return senders[key]
end

local function read_header(r)
    r:take(1)
    local type_number = r:read(1, "version", "type") % 32
    return TYPES[type_number] or "type " .. type_number
end

local function dissect(tvb, pinfo, root)
    if tvb:len() < 2 or tvb(0, 1):uint() ~= DISPATCH or tvb(1, 1):bitfield(0, 3) ~= VERSION then
        return false
    end
    local r = setmetatable({tvb = tvb, at = 0, tree = root:add(tdma, tvb())}, Reader)
    local name
    r.tree:add(fields.any, tvb()):set_hidden()
    local is_whole, fault = pcall(function()
        if tvb(1, 1):bitfield(3, 5) == 6 and tvb:len() > 8 then
            r.tree:add_le(fields.time_us, r:take(8):range(2, 6))
        end
        name = read_header(r)
        if name == "TIME" then
            r.tree:add_le(fields.time_us, r:take(6))
        elseif messages[name] then
            messages[name](r, recall(pinfo))
        end
    end)
    if not is_whole and fault ~= r then
        error(fault)
    elseif not is_whole then
        r.tree:add_proto_expert_info(truncated)
    elseif r:left() > 0 then
        r.tree:add(fields.undecoded, r:take(r:left()))
    end
    pinfo.cols.protocol = "TDMA"
    pinfo.cols.info = name or "TIME"
    r.tree:append_text(", " .. (name or "TIME"))
    return true
end

tdma:register_heuristic("wpan", dissect)
