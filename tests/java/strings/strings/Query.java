package strings;

class Query {
    static String of(int count) {
        StringBuilder sql = new StringBuilder("SELECT * FROM t WHERE id IN (?");
        for (int i = 1; i < count; i++) {
            sql.append(",?");
        }
        String query = sql.append(")").toString();
        return query;
    }

    static String withCommasBetween(int[] ids) {
        String query = "SELECT * FROM t WHERE id IN (";
        for (int i = 0; i < ids.length; i++) {
            if (i > 0) {
                query += ",";
            }
            query += "?";
        }
        query += ")";
        return query;
    }

    public static void main(String[] args) {
        String query = "SELECT * FROM " + (args.length > 0 ? args[0] : "t") + " WHERE id IN (?";
        for (int i = 1; i < args.length; i++) {
            query += ",?";
        }
        query += ") ORDER BY " + args.length;
        assert query.startsWith("SELECT * FROM ");
        assert query.contains("WHERE id IN (?");
        assert query.contains("?) ORDER BY");
        assert of(args.length).matches("SELECT \\* FROM t WHERE id IN \\(\\?(,\\?)*\\)");
    }
}
