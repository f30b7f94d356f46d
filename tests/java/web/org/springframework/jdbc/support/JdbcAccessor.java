package org.springframework.jdbc.support;

import org.springframework.beans.factory.InitializingBean;

public abstract class JdbcAccessor implements InitializingBean {}
