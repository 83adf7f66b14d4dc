#include "catalog/stored.h"

#include "pg/arguments.h"

namespace entity_views {
namespace {

struct Row {
    HeapTuple tuple;
    TupleDesc shape;
    Store store; // for reading what belongs to this row

    [[nodiscard]] NullableDatum get(const char *column) const {
        const int number = SPI_fnumber(shape, column);
        if (number <= 0)
            fail(errcode_not_ready, psprintf("the entity_views catalog has no column \"%s\"", column),
                 "Run ALTER EXTENSION entity_views UPDATE.");
        NullableDatum found = {};
        found.value = heap_getattr(tuple, number, shape, &found.isnull);
        return found;
    }
    // Each of these reads NULL as zero, false, null or nothing.
    [[nodiscard]] int64 id(const char *column) const { return DatumGetInt64(get(column).value); }
    [[nodiscard]] Oid oid(const char *column) const { return DatumGetObjectId(get(column).value); }
    [[nodiscard]] bool flag(const char *column) const { return DatumGetBool(get(column).value); }
    [[nodiscard]] const char *string(const char *column) const {
        const NullableDatum found = get(column);
        return found.isnull ? nullptr : TextDatumGetCString(found.value);
    }
    [[nodiscard]] const char *name(const char *column) const {
        const NullableDatum found = get(column);
        return found.isnull ? nullptr : pstrdup(NameStr(*DatumGetName(found.value)));
    }
    [[nodiscard]] std::optional<Strings> strings(const char *column) const {
        const NullableDatum found = get(column);
        return found.isnull ? std::optional<Strings>() : strings_from(found.value);
    }
    [[nodiscard]] Strings list(const char *column) const { return strings(column).value_or(Strings()); }
    [[nodiscard]] const Jsonb *json(const char *column) const {
        const NullableDatum found = get(column);
        return found.isnull ? nullptr : DatumGetJsonbPCopy(found.value);
    }
    [[nodiscard]] Actions actions() const {
        const Strings names = list("actions");
        Actions found;
        for (size_t i = 0; i < action_names.size(); i++)
            found.bits |= contains(names, action_names[i]) ? 1U << i : 0;
        return found;
    }
};

RegProcedure equality_for(Oid type) {
    return type == INT8OID ? F_INT8EQ : type == TEXTOID ? F_TEXTEQ : F_OIDEQ;
}

// Visits the rows whose leading index columns equal `keys`.
template <typename Visit> void scan(const Store &store, Lookup by, std::initializer_list<Datum> keys, Visit visit) {
    Relation table = table_open(store.installation.path(by).table, AccessShareLock);
    Relation index = index_open(store.installation.path(by).index, AccessShareLock);
    std::array<ScanKeyData, 2> scan_keys = {};
    int count = 0;
    for (const Datum key : keys) {
        ScanKeyInit(&scan_keys[count], index->rd_index->indkey.values[count], BTEqualStrategyNumber,
                    equality_for(index->rd_opcintype[count]), key);
        count++;
    }
    SysScanDesc rows =
        systable_beginscan(table, RelationGetRelid(index), true, store.snapshot, count, scan_keys.data());
    while (HeapTuple tuple = systable_getnext(rows))
        visit(Row{tuple,
                  RelationGetDescr(table),
                  {store.installation, store.snapshot != nullptr ? store.snapshot : rows->snapshot}});
    systable_endscan(rows);
    index_close(index, AccessShareLock);
    table_close(table, AccessShareLock);
}

// What views and permissions have in common.
Rule *rule_from(const Row &row, Rule::Source source) {
    Rule *rule = make<Rule>();
    rule->source = source;
    rule->id = row.id("id");
    rule->entity_id = row.id("entity_id");
    rule->reach = reach_named(row.string("reach"));
    rule->filter = row.json("filter");
    rule->bindings = read_bindings(row.store, rule->id);
    return rule;
}

// A cryptographic hash, since an admin who could make a collision would be served another tenant's rule.
const char *digest_of(const Rule &rule) {
    StringInfoData all;
    initStringInfo(&all);
    const auto add_names = [&](const Strings &names) {
        appendStringInfo(&all, "%d:", names.size());
        for (const char *name : names)
            appendBinaryStringInfo(&all, name, static_cast<int>(strlen(name)) + 1);
    };
    appendStringInfo(&all, INT64_FORMAT " %u %d %d ", rule.entity_id, rule.actions.bits, static_cast<int>(rule.reach),
                     rule.columns.has_value());
    add_names(rule.columns.value_or(Strings()));
    for (const Jsonb *part : {rule.filter, rule.check, rule.sort}) {
        appendStringInfo(&all, "%u:", part != nullptr ? static_cast<unsigned>(VARSIZE(part)) : 0);
        if (part != nullptr)
            appendBinaryStringInfo(&all, reinterpret_cast<const char *>(part), static_cast<int>(VARSIZE(part)));
    }
    // The errors of a write name its permission.
    const char *name = rule.actions.bits == 1U << static_cast<unsigned>(Action::Read) ? "" : rule.name;
    appendStringInfo(&all, "%zu:%s", strlen(name), name);
    for (const Binding &binding : rule.bindings) {
        appendStringInfo(&all, "%d %u %u %d %zu:%s", static_cast<int>(binding.part), binding.scope, binding.target,
                         binding.to_many, strlen(binding.written), binding.written);
        add_names(binding.scope_columns);
        add_names(binding.target_columns);
    }
    const bytea *hash = DatumGetByteaPP(
        DirectFunctionCall1(sha256_bytea, PointerGetDatum(cstring_to_text_with_len(all.data, all.len))));
    pfree(all.data);
    auto *digits = static_cast<char *>(palloc0(2 * VARSIZE_ANY_EXHDR(hash) + 1));
    hex_encode(VARDATA_ANY(hash), VARSIZE_ANY_EXHDR(hash), digits);
    return digits;
}

} // namespace

Reach reach_named(const char *name) {
    return same(name, "all") ? Reach::All : same(name, "tenanted") ? Reach::Tenanted : Reach::Untenanted;
}

RulePart part_named(const char *name) {
    return same(name, "sort") ? RulePart::Sort : same(name, "check") ? RulePart::Check : RulePart::Filter;
}

const Entity *read_entity(const Store &store, Lookup by, Datum key) {
    Entity *entity = nullptr;
    scan(store, by, {key}, [&](const Row &row) {
        entity = make<Entity>();
        entity->id = row.id("id");
        entity->relid = row.oid("relid");
        entity->slug = row.string("slug");
        entity->tenant_column = row.name("tenant_column");
        entity->owner_column = row.name("owner_column");
        entity->search_fields = row.strings("search_fields");
        entity->search_language = row.string("search_language");
        entity->singleton = row.flag("singleton");
        const auto add = [&](const Row &name) {
            entity->relation_names.push({name.string("name"), name.oid("key_table"), name.list("key_columns")});
        };
        scan(row.store, Lookup::RelationNames, {Int64GetDatum(entity->id)}, add);
    });
    return entity;
}

const Role *read_role(const Store &store, int64 id) {
    Role *role = nullptr;
    scan(store, Lookup::RoleById, {Int64GetDatum(id)}, [&](const Row &row) {
        role = make<Role>();
        role->id = id;
        role->name = row.string("name");
        role->is_admin = row.flag("is_admin");
        role->reach = reach_named(row.string("reach"));
        const auto add = [&](const Row &grant) {
            role->grants.push({grant.id("entity_id"), grant.string("view_slug"), grant.actions(),
                               reach_named(grant.string("reach"))});
        };
        scan(row.store, Lookup::Grants, {Int64GetDatum(id)}, add);
    });
    return role;
}

int64 read_role_id(const Store &store, const char *tenant, const char *name) {
    int64 id = 0;
    scan(store, Lookup::RoleByName, {CStringGetTextDatum(tenant), CStringGetTextDatum(name)},
         [&](const Row &row) { id = row.id("id"); });
    return id;
}

const Rule *read_view(const Store &store, const char *tenant, const char *slug) {
    Rule *view = nullptr;
    scan(store, Lookup::ViewBySlug, {CStringGetTextDatum(tenant), CStringGetTextDatum(slug)}, [&](const Row &row) {
        view = rule_from(row, Rule::Source::View);
        view->name = row.string("slug");
        view->actions = {1U << static_cast<unsigned>(Action::Read)};
        view->columns = row.strings("fields");
        view->sort = row.json("sort");
        view->is_active = row.flag("is_active");
        view->digest = digest_of(*view);
    });
    return view;
}

Vec<const Rule *> read_permissions(const Store &store, int64 entity_id, int64 role_id) {
    Vec<const Rule *> permissions;
    scan(store, Lookup::Permissions, {Int64GetDatum(entity_id), Int64GetDatum(role_id)}, [&](const Row &row) {
        Rule *permission = rule_from(row, Rule::Source::Permission);
        permission->name = row.string("name");
        permission->actions = row.actions();
        permission->columns = row.strings("columns");
        permission->check = row.json("check_filter");
        permission->digest = digest_of(*permission);
        permissions.push(permission);
    });
    return permissions;
}

Vec<Binding> read_bindings(const Store &store, int64 rule_id) {
    Vec<Binding> bindings;
    const auto add = [&](const Row &row) {
        bindings.push({.part = part_named(row.string("part")),
                       .scope = row.oid("scope"),
                       .written = row.string("written"),
                       .scope_columns = row.list("scope_columns"),
                       .target = row.oid("target"),
                       .target_columns = row.list("target_columns"),
                       .to_many = row.flag("to_many")});
    };
    scan(store, Lookup::Bindings, {Int64GetDatum(rule_id)}, add);
    return bindings;
}

Vec<int64> read_assignments(const Store &store, const char *user, const char *tenant) {
    Vec<int64> roles;
    scan(store, Lookup::Assignments, {CStringGetTextDatum(user)}, [&](const Row &row) {
        const char *where = row.string("tenant_id");
        if (same(where, "") || same(where, tenant))
            roles.push(row.id("role_id"));
    });
    return roles;
}

} // namespace entity_views
