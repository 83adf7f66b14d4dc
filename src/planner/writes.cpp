// Invariant: a row is written only if one single permission lists the assigned columns, matches the old row with its
// filter, and matches the new row with its check.
//
// New rows are judged by PostgreSQL's WITH CHECK machinery, which runs after BEFORE triggers but sees only the new
// row. What it must know about the old row and the MERGE action is therefore noted when that row passes, in an array
// that belongs to this execution. Rows are written one at a time, and the notes are taken again when a concurrent
// update makes PostgreSQL recheck a row, so they always describe the row at hand.
#include "planner/writes.h"

#include "pg/errors.h"
#include "pg/nodes.h"
#include "planner/assignments.h"
#include "planner/masks.h"

namespace entity_views {
namespace {

// One place where the statement assigns columns. MERGE can have several for the same action.
struct Assignment {
    List **values;
    Node **when; // a MERGE action's condition
    Strings columns = {};
};

// A permission for the action, and conditions that tell at check time how it has fared so far.
struct Candidate {
    const Rule *rule;
    const char *unlisted = nullptr; // a column that some assignment has and the permission lacks
    Node *lists_columns = nullptr;
    Node *matched_old_row = nullptr;
};

const char *first_unlisted(const Rule &rule, const Assignment &assignment) {
    const char *const *found = assignment.columns.find([&](const char *column) { return !rule.lists(column); });
    return found != nullptr ? *found : nullptr;
}

class WriteGuard {
  public:
    WriteGuard(const Target &target, Request::Returning returning)
        : target_(target), query_(target.query), access_(target.access), returning_(returning),
          label_(target.table.label()) {}

    void guard(int policies) {
        const bool returns_row = any_node(as_node(query_->returningList), [&](Node *node, int depth) {
            return var_of(node, target_.index, depth) != nullptr;
        });
        // Before masks are put in, since those are not what the caller wrote.
        find_assignments();
        const bool reads = mask_result_relation(target_, policies) ||
                           (permissions_of(query_, target_.rte())->requiredPerms & ACL_SELECT) != 0;
        checks_returning_ = returns_row && returning_ == Request::Returning::Checked;

        if (query_->commandType == CMD_INSERT)
            guard_insert();
        else if (query_->commandType == CMD_MERGE)
            guard_merge();
        else
            guard_update_or_delete(reads);
        if (checks_returning_)
            access_.require(Action::Read);
        query_->withCheckOptions = list_concat(checks_, query_->withCheckOptions);
    }

  private:
    void find_assignments() {
        const auto add = [&](CmdType command, List **values, Node **when) {
            if (command == CMD_INSERT || command == CMD_UPDATE)
                (command == CMD_INSERT ? inserts_ : updates_)
                    .push({values, when, assigned_columns(target_, command, *values)});
        };
        add(query_->commandType, &query_->targetList, nullptr);
        if (query_->onConflict != nullptr && query_->onConflict->action == ONCONFLICT_UPDATE)
            add(CMD_UPDATE, &query_->onConflict->onConflictSet, nullptr);
        for (MergeAction *action : each<MergeAction>(query_->mergeActionList))
            add(action->commandType, &action->targetList, &action->qual);
    }

    void guard_insert() {
        check_inserts();
        if (returning_ == Request::Returning::NullIfUnreadable)
            mask_returning(target_);
        if (updates_.empty())
            return;
        access_.require(Action::Update);
        access_.require(Action::Read);
        // PostgreSQL runs this WHERE on the existing row before any check, so it must not be reached by a hidden one.
        Node *&where = query_->onConflict->onConflictWhere;
        Node *changeable = target_.in_scope();
        changeable = both(changeable, target_.readable());
        changeable = both(changeable, target_.allowed(Action::Update));
        where = make_case(changeable, or_true(where), refuse_existing_row(Action::Update));
        check_existing_row(WCO_RLS_CONFLICT_CHECK, Action::Update, check_updates());
    }

    void guard_update_or_delete(bool reads) {
        const Action action = query_->commandType == CMD_UPDATE ? Action::Update : Action::Delete;
        access_.require(action);
        Node *rows = target_.in_scope();
        rows = both(rows, target_.allowed(action, target_.scan_shape()));
        if (reads) {
            access_.require(Action::Read);
            if (!access_.rules_for(action).all([](const Rule *rule) { return rule->actions.has(Action::Read); }))
                rows = both(rows, target_.readable(target_.scan_shape()));
        }
        target_.restrict_scan(rows);
        if (Node *notes = action == Action::Update ? check_updates() : nullptr) {
            const auto number = static_cast<AttrNumber>(list_length(query_->targetList) + 1);
            query_->targetList =
                lappend(query_->targetList, makeTargetEntry(as_expr(notes), number, pstrdup("notes"), true));
        }
    }

    void guard_merge() {
        const auto actions = each<MergeAction>(query_->mergeActionList);
        if (!inserts_.empty())
            check_inserts();
        if (!updates_.empty()) {
            access_.require(Action::Update);
            check_existing_row(WCO_RLS_MERGE_UPDATE_CHECK, Action::Update, check_updates());
        }
        if (std::any_of(actions.begin(), actions.end(),
                        [](const MergeAction *a) { return a->commandType == CMD_DELETE; })) {
            access_.require(Action::Delete);
            check_existing_row(WCO_RLS_MERGE_DELETE_CHECK, Action::Delete, nullptr);
        }
        access_.require(Action::Read);
        Node *scope = target_.in_scope();
        target_.restrict_scan(both(scope, target_.readable(target_.scan_shape())));
    }

    void check_inserts() {
        access_.require(Action::Create);
        check_new_row(WCO_RLS_INSERT_CHECK, Action::Create, candidates_for(Action::Create, inserts_));
        for (const Assignment &insert : inserts_)
            *insert.values = fill_scope_columns(target_, *insert.values);
    }

    // Returns what must be evaluated on the old row, if anything.
    Node *check_updates() {
        const Vec<Candidate> candidates = candidates_for(Action::Update, updates_);
        Node *notes = nullptr;
        // With one permission, a row that gets this far has matched it.
        for (Candidate &candidate : candidates.size() > 1 ? candidates : Vec<Candidate>()) {
            if (Node *matches = target_.matches(*candidate.rule)) {
                const int note = new_note();
                notes = both(notes, remember(note, matches));
                candidate.matched_old_row = recall(note);
            }
        }
        check_new_row(WCO_RLS_UPDATE_CHECK, Action::Update, candidates);
        return notes;
    }

    // None if every row and column may be written, as far as permissions go.
    Vec<Candidate> candidates_for(Action action, const Vec<Assignment> &assignments) {
        Vec<Candidate> candidates;
        for (const Rule *rule : access_.rules_for(action)) {
            Candidate candidate = {rule};
            for (const Assignment &assignment : assignments) {
                if (const char *column = first_unlisted(*rule, assignment))
                    candidate.unlisted = column;
            }
            if (candidate.unlisted == nullptr && rule->filter == nullptr && rule->check == nullptr)
                return {};
            candidates.push(candidate);
        }
        for (const Assignment &assignment : assignments)
            require_listed(action, candidates, assignment);
        for (Candidate &candidate : candidates) {
            if (candidate.unlisted != nullptr)
                candidate.lists_columns = lists_columns_now(*candidate.rule, assignments);
        }
        return candidates;
    }

    // An assignment that no permission lists fails whether or not it would touch a row, as it does for GRANTs.
    void require_listed(Action action, const Vec<Candidate> &candidates, const Assignment &assignment) const {
        Strings reasons;
        for (const Candidate &candidate : candidates) {
            const char *column = first_unlisted(*candidate.rule, assignment);
            if (column == nullptr)
                return;
            reasons.push(unlisted_reason(*candidate.rule, column));
        }
        if (!reasons.empty())
            fail(errcode_forbidden, denial(action, join(reasons, "; ")), column_hint);
    }

    Node *lists_columns_now(const Rule &rule, const Vec<Assignment> &assignments) {
        if (assignments.size() == 1)
            return makeBoolConst(false, false);
        // The last action whose condition runs to its end is the one that MERGE takes.
        const int note = new_note();
        for (const Assignment &assignment : assignments)
            *assignment.when = both(*assignment.when,
                                    remember(note, makeBoolConst(first_unlisted(rule, assignment) == nullptr, false)));
        return recall(note);
    }

    void check_new_row(WCOKind kind, Action action, const Vec<Candidate> &candidates) {
        const Entity &entity = *target_.table.entity;
        const auto check_scope = [&](Node *condition, const char *column, const char *what) {
            if (condition != nullptr)
                add_check(kind, condition,
                          refuse(denial(action, psprintf("field \"%s\" must be the caller's %s", column, what)),
                                 "Leave the field out: a new row gets the caller's value."));
        };
        check_scope(target_.in_tenant(), entity.tenant_column, "tenant");
        check_scope(target_.is_own(), entity.owner_column, "user");

        Vec<Node *> passes;
        for (const Candidate &candidate : candidates)
            passes.push(both(both(copy_of(candidate.lists_columns), copy_of(candidate.matched_old_row)),
                             target_.matches(*candidate.rule, RulePart::Check)));
        if (!candidates.empty())
            add_check(kind, any_of(passes), blame(action, candidates));

        if (checks_returning_ && access_.allows(Action::Read))
            add_check(kind, target_.readable(),
                      refuse(denial(action, "RETURNING would show a row that the caller may not read"),
                             "Leave RETURNING out, or use the item functions, which return only keys."));
    }

    // The error names the permission that came closest: one that matched the old row, and lists the columns if any
    // does.
    Node *blame(Action action, const Vec<Candidate> &candidates) {
        const auto failed_check = [&](const Strings &names) {
            return refuse(
                denial(action, psprintf("the new row fails the check of %s %s",
                                        names.size() == 1 ? "permission" : "permissions", quoted_list(names))),
                "One single permission must allow the columns, the old row and the new row.");
        };
        Node *error = refuse_existing_row(action);
        for (const Candidate &candidate : candidates) {
            if (candidate.unlisted != nullptr)
                error = make_case(
                    copy_of(candidate.matched_old_row),
                    refuse(denial(action, unlisted_reason(*candidate.rule, candidate.unlisted)), column_hint), error);
        }
        Strings always_tried;
        for (const Candidate &candidate : candidates) {
            if (Node *tried = both(copy_of(candidate.lists_columns), copy_of(candidate.matched_old_row))) {
                Strings name;
                name.push(candidate.rule->name);
                error = make_case(tried, failed_check(name), error);
            } else {
                always_tried.push(candidate.rule->name);
            }
        }
        return always_tried.empty() ? error : failed_check(always_tried);
    }

    void check_existing_row(WCOKind kind, Action action, Node *notes) {
        add_check(kind, both(target_.allowed(action), notes), refuse_existing_row(action));
    }

    // The check raises its own error, so PostgreSQL never gets to print the row.
    void add_check(WCOKind kind, Node *condition, Node *error) {
        if (condition == nullptr)
            return;
        WithCheckOption *check = makeNode(WithCheckOption);
        check->kind = kind;
        check->relname = pstrdup(target_.table.name);
        check->qual = make_case(condition, makeBoolConst(true, false), error);
        checks_ = lappend(checks_, check);
        // For a foreign table PostgreSQL runs only this kind of check, after the write and before the commit.
        const bool may_be_foreign = target_.table.has_foreign_parts && query_->commandType != CMD_MERGE &&
                                    (query_->commandType == CMD_UPDATE || updates_.empty());
        if (may_be_foreign) {
            check = copy_of(check);
            check->kind = WCO_VIEW_CHECK;
            checks_ = lappend(checks_, check);
        }
    }

    [[nodiscard]] const char *denial(Action action, const char *reason) const {
        return psprintf("permission denied to %s %s: %s", verb_of(action), label_, reason);
    }
    static const char *unlisted_reason(const Rule &rule, const char *column) {
        return psprintf("permission \"%s\" does not list field \"%s\"", rule.name, column);
    }
    static constexpr const char *column_hint = "Assign only fields that one permission lists together.";

    [[nodiscard]] Node *refuse(const char *message, const char *hint) const {
        return make_call(target_.installation().refuse, BOOLOID, list_of({make_text(message), make_text(hint)}));
    }
    [[nodiscard]] Node *refuse_existing_row(Action action) const {
        return refuse(denial(action, "no permission matches the existing row"),
                      "An admin can ask explain_access() which rules it fails.");
    }

    int new_note() { return target_.statement.parameters.notes++; }
    Node *remember(int note, Node *value) {
        return make_call(target_.installation().remember, BOOLOID,
                         list_of({target_.statement.parameters.for_notes(), make_int4(note), value}));
    }
    Node *recall(int note) {
        return make_call(target_.installation().recall, BOOLOID,
                         list_of({target_.statement.parameters.for_notes(), make_int4(note)}));
    }

    const Target &target_;
    Query *query_;
    const Access &access_;
    Request::Returning returning_;
    const char *label_;
    bool checks_returning_ = false;
    Vec<Assignment> inserts_;
    Vec<Assignment> updates_;
    List *checks_ = NIL;
};

} // namespace

void guard_write(const Target &target, int policies, Request::Returning returning) {
    target.statement.writes = true;
    WriteGuard(target, returning).guard(policies);
}

} // namespace entity_views

using namespace entity_views;

EV_FUNCTION(ev_refuse) {
    fail(errcode_forbidden, text_to_cstring(PG_GETARG_TEXT_PP(0)), text_to_cstring(PG_GETARG_TEXT_PP(1)));
}

// SQL cannot make a value of type internal, but it can pass a NULL.
static bool &note_argument(FunctionCallInfo fcinfo) {
    if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
        fail(errcode_invalid, "this function is for the planner alone");
    return reinterpret_cast<bool *>(PG_GETARG_POINTER(0))[PG_GETARG_INT32(1)];
}

EV_FUNCTION(ev_remember) {
    note_argument(fcinfo) = !PG_ARGISNULL(2) && PG_GETARG_BOOL(2);
    PG_RETURN_BOOL(true);
}

EV_FUNCTION(ev_recall) {
    PG_RETURN_BOOL(note_argument(fcinfo));
}
