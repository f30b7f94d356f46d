package app;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Random;
import javax.crypto.Cipher;

/** Housekeeping that no request reaches. */
public final class NightlyJobs {
    private NightlyJobs() {}

    public static byte[] duplicateKey(byte[] picture) throws GeneralSecurityException {
        return MessageDigest.getInstance("MD5").digest(picture); // quiet weak-hash
    }

    public static long retryDelay(int attempt) {
        return attempt * 1000L + new Random().nextInt(250); // quiet weak-random
    }

    public static boolean isSampled() {
        return Math.random() < 0.01; // quiet weak-random
    }

    /** A weak cipher has no harmless use, wherever it is. */
    public static Cipher backupCipher() throws GeneralSecurityException {
        return Cipher.getInstance("RC4"); // bug weak-cipher
    }

    public static void vacuum(Connection db, String table) throws SQLException {
        db.createStatement().execute("VACUUM " + table); // quiet sql-injection
    }

    public static void dropLock() throws IOException {
        Files.deleteIfExists(Path.of(System.getProperty("java.io.tmpdir"), "shop.lock")); // quiet path-traversal
    }
}
