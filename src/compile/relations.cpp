#include "compile/relations.h"

namespace entity_views {
namespace {

// A name of a better rank hides the same name of a worse one.
enum class Rank : uint8_t { Option, KeyColumn, Plain, ParentTable, PartOfKey };

struct NamedHop {
    Hop hop;
    Rank rank;
};

const char *folded(std::string_view name) {
    return TextDatumGetCString(
        DirectFunctionCall1Coll(lower, DEFAULT_COLLATION_OID, CStringGetTextDatum(c_string(name))));
}

// Case folding changes a name's length a little at most, so a huge one need not be folded.
bool may_be_name(std::string_view name) {
    return name.size() <= size_t{4} * NAMEDATALEN;
}

const char *without_id(const char *column) {
    const std::string_view name = column;
    return name.size() > 3 && pg_strcasecmp(column + name.size() - 3, "_id") == 0
               ? c_string(name.substr(0, name.size() - 3))
               : nullptr;
}

// Whether the column alone tells which parent is meant, the tenant being given.
bool stands_for_key(const Table &table, const ForeignKey &key, const char *column) {
    const char *tenant = table.entity != nullptr ? table.entity->tenant_column : nullptr;
    return key.child_columns.all([&](const char *part) { return same(part, column) || same(part, tenant); });
}

Vec<NamedHop> named_hops(Catalog &catalog, const Table &table, bool entities_only) {
    Vec<NamedHop> found;
    const auto add = [&](const ForeignKey &key, bool to_many) {
        const Hop hop = {&key, to_many, nullptr};
        const Entity *target = catalog.table(hop.target()).entity;
        if (target == nullptr && entities_only)
            return;
        const auto name = [&](const char *as, Rank rank) {
            if (as != nullptr)
                found.push({{&key, to_many, as}, rank});
        };
        if (table.entity != nullptr && (to_many || key.child != key.parent)) {
            for (const RelationName &option : table.entity->relation_names) {
                if (option.key_table == key.child && same(option.key_columns, key.child_columns))
                    name(option.name, Rank::Option);
            }
        }
        // On a key to its own table, the table's name must stay ambiguous between parent and children.
        const Rank table_rank = to_many || key.child == key.parent ? Rank::Plain : Rank::ParentTable;
        name(get_rel_name(hop.target()), table_rank);
        name(target != nullptr ? target->slug : nullptr, table_rank);
        for (const char *column : to_many ? Strings() : key.child_columns) {
            const bool is_whole = stands_for_key(table, key, column);
            name(column, is_whole ? Rank::KeyColumn : Rank::PartOfKey);
            name(without_id(column), is_whole ? Rank::Plain : Rank::PartOfKey);
        }
    };
    for (const ForeignKey &key : table.foreign_keys) {
        if (key.child == table.relid)
            add(key, false);
        if (key.parent == table.relid)
            add(key, true);
    }
    return found;
}

template <typename Match> Vec<Hop> best_matches(const Vec<NamedHop> &candidates, Match matches) {
    Vec<NamedHop> matching;
    Rank best = Rank::PartOfKey;
    for (const NamedHop &candidate : candidates) {
        if (matches(candidate.hop.name)) {
            matching.push(candidate);
            best = std::min(best, candidate.rank);
        }
    }
    // Two tables with keys to each other: neither direction has the better claim to the other's name.
    const bool has_children =
        best == Rank::Plain && matching.any([](const NamedHop &m) { return m.rank == Rank::Plain && m.hop.to_many; });
    Vec<Hop> hops;
    for (const NamedHop &match : matching) {
        if ((match.rank == best || (has_children && match.rank == Rank::ParentTable)) &&
            !hops.any([&](const Hop &hop) { return hop.same_as(match.hop); }))
            hops.push(match.hop);
    }
    return hops;
}

} // namespace

const Column *find_column(const Table &table, std::string_view name) {
    if (const Column *exact = table.columns.find([&](const Column &column) { return name == column.name; }))
        return exact;
    if (!may_be_name(name))
        return nullptr;
    const char *wanted = folded(name);
    const auto matches = [&](const Column &column) { return same(wanted, folded(column.name)); };
    return std::count_if(table.columns.begin(), table.columns.end(), matches) == 1 ? table.columns.find(matches)
                                                                                   : nullptr;
}

Vec<Hop> find_hops(Catalog &catalog, const Table &table, std::string_view name, bool entities_only) {
    const Vec<NamedHop> candidates = named_hops(catalog, table, entities_only);
    const Vec<Hop> exact = best_matches(candidates, [&](const char *candidate) { return name == candidate; });
    if (!exact.empty() || !may_be_name(name))
        return exact;
    const char *wanted = folded(name);
    return best_matches(candidates, [&](const char *candidate) { return same(wanted, folded(candidate)); });
}

Vec<Hop> all_hops(Catalog &catalog, const Table &table, bool entities_only) {
    Vec<NamedHop> named = named_hops(catalog, table, entities_only);
    Vec<Hop> hops;
    for (const Rank rank : {Rank::Option, Rank::Plain, Rank::KeyColumn, Rank::ParentTable, Rank::PartOfKey}) {
        for (const NamedHop &candidate : named) {
            if (candidate.rank == rank)
                hops.push(candidate.hop);
        }
    }
    return hops;
}

std::optional<Hop> hop_of_column(Catalog &catalog, const Table &table, const Column &column) {
    Vec<Hop> hops;
    for (const ForeignKey &key : table.foreign_keys) {
        if (key.child == table.relid && contains(key.child_columns, column.name) &&
            stands_for_key(table, key, column.name) && catalog.table(key.parent).entity != nullptr)
            hops.push({&key, false, column.name});
    }
    return hops.size() == 1 ? hops[0] : std::optional<Hop>();
}

const char *describe_hop(const Hop &hop) {
    return psprintf("%s %s(%s)", hop.to_many ? "the children by" : "the parent by", get_rel_name(hop.key->child),
                    join(hop.key->child_columns, ", "));
}

} // namespace entity_views
